# docs/nets.md lists the functions, events and signals that a net for the base may name.
version: 1
description: The context manager of a mobile base.

data:
  # The last thing that happened on the way to the goal.
  event: [none, arrived, failed, canceled, blocked, stuck, mover, calm, sensor_lost, sensor_back, law_lost, recovered, rest]
  reason: ""                # why, in words; a report with none is a success
  by: [none, path, constraints, layers, recovery]    # the law that it happened to
  tries: 0                  # setbacks since the robot last got a metre nearer
  nearest: 1000000000       # m from the goal at that time

signals:
  wanted: bool              # there is a goal
  distance: number          # m to it and through those after it, in straight lines
  fleet: bool               # the robot must keep to its granted space
  mapped: bool              # it has a map, as constraint navigation needs
  stalled: bool             # its base is told to move, and does not
  max_tries: number

places:
  goal: {input: true}
  events: {input: true}
  report: {output: true}

  # A marked place runs its control law, and arms the event generators after it, the most urgent first.
  idle: {tokens: 1, law: base, run: release}
  following:
    description: Path following, which is the fastest law and the only one that keeps to a grant.
    law: base
    run: [follow_path, watch_goal, watch_law, watch_senses, watch_movers, watch_progress, watch_path]
  navigating:
    description: Constraint navigation, which needs no planner's margin and no supervisor.
    law: base
    run: [navigate, watch_goal, watch_law, watch_senses, watch_movers, watch_ahead, watch_progress]
  dodging:
    description: The behaviour layers, which alone foresee where things move.
    law: base
    run: [behave, watch_goal, watch_law, watch_senses, watch_calm, watch_progress]
  exploring:
    description: The behaviour layers as the last resort, since they need no plan.
    law: base
    run: [behave, watch_goal, watch_law, watch_senses, watch_progress]
  recovering: {law: base, run: [recover, watch_goal, watch_senses, watch_law]}
  pausing: {law: base, run: [stop, watch_goal]}
  stopping: {law: base, run: [stop, watch_rest]}
  choosing: {law: base, run: stop}
  blind: {law: base, run: [stop, watch_goal, watch_return]}

transitions:
  accept: {from: [goal, idle], to: following, junction: join}
  redirect: {from: [goal, following], to: choosing, priority: 2, junction: join}
  replan: {from: [following, events], to: following, priority: 1, when: events.event == 'blocked'}

  # These switch at speed: a robot that stops may be run into.
  dodge: &dodge {from: [following, events], to: dodging, priority: 1, when: events.event == 'mover', junction: join}
  dodge_off_constraints: {<<: *dodge, from: [navigating, events]}
  resume: {from: [dodging, events], to: following, priority: 1, when: events.event == 'calm', junction: join}

  # Any other event stops the robot first.
  stop_following:
    {from: [following, events], to: stopping, junction: join, set: {event: events.event, reason: events.reason, by: path}}
  stop_navigating:
    {from: [navigating, events], to: stopping, junction: join, set: {event: events.event, reason: events.reason, by: constraints}}
  stop_dodging: &layers
    {from: [dodging, events], to: stopping, junction: join, set: {event: events.event, reason: events.reason, by: layers}}
  stop_exploring: {<<: *layers, from: [exploring, events]}
  stop_recovering: {from: [recovering, events], to: stopping, junction: join, set: {event: events.event, by: recovery}}
  at_rest: {from: [stopping, events], to: choosing, when: events.event == 'rest'}
  stop_waiting: &wake {from: [blind, events], to: choosing, set: {event: events.event}}
  stop_pausing: {<<: *wake, from: [pausing, events]}

  # At rest, the event decides which law is next.
  drop_goal: {from: choosing, to: idle, priority: 4, when: not wanted or tokens(goal) > 0}
  goal_reached: {from: choosing, to: [idle, report], priority: 3, when: event == 'arrived', set: {reason: "''"}}
  wait_for_senses: {from: choosing, to: blind, priority: 3, when: event == 'sensor_lost', junction: join}
  go_on:
    from: choosing
    to: following
    priority: 3
    when: event == 'sensor_back' or event == 'none' or event == 'canceled'
    junction: join
  back_off_done: {from: choosing, to: pausing, priority: 3, when: event == 'recovered' and not stalled, junction: join}
  # A base that does not even back off says nothing about the way, so the goal is kept for as long as that lasts.
  wait_for_base: {from: choosing, to: pausing, priority: 3, when: event == 'recovered' and stalled, set: {tries: 0}, junction: join}
  # The planner has found no way with its margin, or is gone. The constraints let the robot pass closer.
  squeeze:
    from: choosing
    to: navigating
    priority: 2
    when: by == 'path' and (event == 'failed' or event == 'law_lost') and mapped and not fleet
    junction: join
  # The map itself has no way, the pilot of a fleet has twice waited in vain, or the layers have gone all round what bars it.
  no_way:
    from: choosing
    to: [idle, report]
    priority: 2
    when: event == 'failed' and (by == 'constraints' and tries == 0 or fleet and tries > 0 or by == 'layers' and tries > max_tries)
  headway: {from: choosing, to: choosing, priority: 1, when: distance < nearest - 1, set: {tries: 0, nearest: distance}}
  # Backing off has not helped the planner, so another law gets its turn.
  change_law:
    {from: choosing, to: navigating, when: by == 'path' and event == 'stuck' and tries == 1 and mapped and not fleet, junction: join}
  recover: {from: choosing, to: recovering, when: tries < max_tries, set: {tries: tries + 1}, junction: join}
  last_resort: {from: choosing, to: exploring, when: tries == max_tries and not fleet, set: {tries: tries + 1}, junction: join}
  give_up: {from: choosing, to: [idle, report], priority: -1}

  # What is in the way gets longer to leave each time.
  try_again: {from: pausing, to: following, after: 'max(2 * tries - 1, 1)', junction: join}
  ignore: {from: events, priority: -2}

invariants:
  one_context: idle + following + navigating + dodging + exploring + recovering + pausing + stopping + choosing + blind == 1
