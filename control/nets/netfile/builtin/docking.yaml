# A net to copy and change. docs/nets.md describes every key.
version: 1
description: Drives to a dock on request, creeps in, and backs off to try again.

data:                       # the fields of every token, with their defaults
  dock: 0
  tries: 0
  backed: 0                 # m
  outcome: [docked, failed] # one of these words

signals:                    # what the node supplies
  distance: number          # m to the dock
  speed: number             # m/s
  charging: bool

places:
  request: {input: true}    # the node puts tokens here
  report: {output: true}    # and gets these
  idle: 1                   # starts with one token
  approach: {law: base, run: follow_path}
  creep: {law: base, run: creep_forward}
  back_off: {law: base, run: reverse, rates: {backed: abs(speed)}}

transitions:
  accept:
    from: [idle, request]   # the first token goes on, and the other is used up
    to: approach
    set: {dock: request.dock, tries: 0}
  near:
    from: approach
    to: creep
    when: distance < 0.5
    junction: match_speed   # Go code that starts the new law where the old one left off
  contact:
    from: creep
    to: [idle, report]
    priority: 1
    when: charging
    set: {report.outcome: docked}
  miss:
    from: creep
    to: back_off
    after: 10               # s
    set: {tries: tries + 1, backed: 0}
  retry:
    from: back_off
    to: approach
    when: backed >= 0.6 and tries < 3
  give_up:
    from: back_off
    to: [idle, report]
    when: backed >= 0.6 and tries >= 3
    set: {report.outcome: failed}

invariants:
  one_mode: idle + approach + creep + back_off == 1
