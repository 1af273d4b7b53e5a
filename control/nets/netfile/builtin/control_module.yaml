# Figure 2 of Carbou, Andreu and Fraisse, rebuilt from their section 3.2. The arm's context
# manager plays one of these for each control law.
version: 1
description: Runs one control law on a clock, under a watchdog, and serves five requests.

data:
  programmed: false
  period: 0                 # s between cycles: the paper's Hc
  timeout: 0                # s without a cycle until the watchdog barks: the paper's To
  due: 0                    # s, the stamp from which the next cycle may run
  state: [inactive, running, killed, refused, timed_out]

signals:
  stamp: number             # s, of the latest measurement

places:
  # Requests are received at any time, and wait here for their turn.
  program: {input: true}
  start: {input: true}
  stop: {input: true}
  query: {input: true}
  kill: {input: true}
  reply: {output: true}

  inactive: 1
  waiting: 0                # for the clock
  computing: {law: output, run: control_law}
  watchdog: 0
  killed: {final: true}

transitions:
  # Block 1, the requests: kill, stop, program, start and query, in that order. The first two
  # break into a cycle.
  kill_inactive: {from: [inactive, kill], to: killed, priority: 6}
  kill_waiting: {from: [waiting, watchdog, kill], to: killed, priority: 6}
  kill_computing: {from: [computing, watchdog, kill], to: killed, priority: 6}
  stop_waiting: {from: [waiting, watchdog, stop], to: inactive, priority: 5}
  stop_computing: {from: [computing, watchdog, stop], to: inactive, priority: 5}
  stop_in_vain: {from: stop, unless: watchdog, priority: 5}
  load:
    from: [program, inactive]
    to: inactive
    priority: 4
    set: {inactive.programmed: true, inactive.period: period, inactive.timeout: timeout}
    junction: load
  refuse_program: {from: program, unless: inactive, to: reply, priority: 4, set: {state: refused}}
  begin: {from: [inactive, start], to: [waiting, watchdog], priority: 3, when: programmed, set: {due: stamp}}
  start_in_vain: {from: start}
  kill_in_vain: {from: kill, read: killed}

  # A query is answered in the time that a cycle leaves.
  query_inactive: {read: inactive, from: query, to: reply, priority: -1, junction: describe, set: {state: inactive}}
  query_running: {read: waiting, from: query, to: reply, priority: -1, junction: describe, set: {state: running}}
  query_killed: {read: killed, from: query, to: reply, priority: -1, junction: describe, set: {state: killed}}

  # Block 2, the clock. It counts in the stamps of measurements, so no cycle runs on old
  # ones. They jitter, so it is a quarter early.
  tick: {from: waiting, to: computing, priority: 1, when: stamp >= due, set: {due: stamp + 0.75 * period}}
  cycle_done: {from: [computing, watchdog], to: [waiting, watchdog], priority: 1, when: runs > 0}

  # Block 3, the watchdog. Each cycle puts a new token in its place.
  bark: {from: [watchdog, waiting], to: [inactive, reply], priority: 2, after: timeout, set: {reply.state: timed_out}}

invariants:
  one_state: inactive + waiting + computing + killed == 1
  watched_while_running: watchdog == waiting + computing
