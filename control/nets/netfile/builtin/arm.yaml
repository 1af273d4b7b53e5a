# Figures 4 and 5 of Carbou, Andreu and Fraisse, merged, and rebuilt from their section 3.4,
# with the base beside the arm. docs/nets.md lists the functions and signals that it may name.
version: 1
description: The context manager of a PUMA 560, alone or on a mobile base.

data:
  # The last thing that happened to the objective.
  event: [none, arrived, contact, singular, rest, fault, canceled, timeout]
  reason: ""                # why, in words; a report with none is a success
  inserted: 0               # sub-goals that were not in the goal

signals:
  # The law of the immediate sub-goal.
  next: [none, CPA, CPARC, CHP, CHE, CIMP, coupled]
  seeking: bool             # that sub-goal is to end in contact
  touching: bool            # the tool presses on a surface in that sub-goal's direction
  near_singularity: bool
  obstacle: text            # why that sub-goal cannot begin
  measured: bool            # joint states are coming
  base_arrived: bool
  base_fault: text

places:
  goal: {input: true}
  base_goal: {input: true}
  events: {input: true}
  report: {output: true}

  # A marked place activates the control module that it runs first, and arms the observers after it.
  braked: {tokens: 1, law: arm}
  ready: {law: arm, run: hold}
  stopping: {law: arm, run: [hold, watch_rest]}
  stopped: {law: arm, run: hold}
  cpa: {law: arm, run: [cpa, watch_progress, watch_contact]}
  cparc: {law: arm, run: [cparc, watch_progress, watch_contact]}
  chp: {law: arm, run: [chp, watch_progress, watch_force, watch_stops, watch_singularity]}
  che: {law: arm, run: [che, watch_progress, watch_force, watch_stops, watch_singularity]}
  cimp: {law: arm, run: [cimp, watch_progress, watch_contact, watch_stops, watch_singularity]}
  coupled: {law: [arm, base], run: [coupled, watch_progress, watch_contact, watch_stops, watch_singularity, watch_odometry]}
  parked: {tokens: 1, law: base, run: park}
  driving: {law: base, run: drive}

transitions:
  wake: {from: braked, to: ready, when: measured, junction: join_cpa}
  accept: {from: [goal, ready], to: stopped}
  refuse: {from: goal, read: braked, to: report, set: {reason: "'the arm sends no joint states'"}}

  # The first half of every switch: whatever the event, CPA stops the arm.
  cpa_to_stop: &stop {from: [cpa, events], to: stopping, junction: join_cpa, set: {event: events.event, reason: events.reason}}
  cparc_to_cpa: {<<: *stop, from: [cparc, events]}
  chp_to_cpa: {<<: *stop, from: [chp, events]}
  che_to_cpa: {<<: *stop, from: [che, events]}
  cimp_to_cpa: {<<: *stop, from: [cimp, events]}
  coupled_to_cpa:
    from: [coupled, events]
    to: [stopping, parked]
    junction: [join_cpa, join_base]
    set: {event: events.event, reason: events.reason}
  at_rest: {from: [stopping, events], to: stopped, when: events.event == 'rest'}
  canceled_meanwhile:
    from: [stopping, events]
    to: stopping
    when: events.event == 'canceled'
    set: {event: events.event, reason: events.reason}
  no_rest: {from: [stopping, events], to: [braked, report], when: events.event == 'fault', set: {reason: events.reason}}

  # At rest, the event decides what becomes of the sub-goal.
  give_up: {from: stopped, to: [ready, report], priority: 3, when: event == 'fault' or event == 'canceled'}
  sub_goal_done:
    from: stopped
    to: stopped
    priority: 3
    when: event == 'arrived' and not seeking or event == 'contact' and seeking
    set: {event: none, reason: "''"}
    junction: next_sub_goal
  unexpected_contact:
    {from: stopped, to: [ready, report], priority: 3, when: event == 'contact' and not seeking, set: {reason: "'the tool has hit something'"}}
  no_contact:
    {from: stopped, to: [ready, report], priority: 3, when: event == 'arrived' and seeking, set: {reason: "'the tool has found no surface'"}}
  goal_done: {from: stopped, to: [ready, report], priority: 2, when: next == 'none'}
  going_in_circles:
    {from: stopped, to: [ready, report], priority: 2, when: inserted > 12, set: {reason: "'the arm cannot get clear of its singularities'"}}
  blocked: {from: stopped, to: [ready, report], priority: 2, when: obstacle != '', set: {reason: obstacle}}

  # A surface must be found before it can be followed.
  insert_search:
    from: stopped
    to: stopped
    priority: 1
    when: (next == 'CHP' or next == 'CHE') and not touching
    set: {inserted: inserted + 1}
    junction: plan_search

  # Figure 4, the autonomous jumps: a sub-goal of CPARC is inserted to pass a singularity.
  insert_detour:
    from: stopped
    to: stopped
    priority: 1
    when: event == 'singular' or near_singularity and next != 'CPA' and next != 'CPARC'
    set: {event: none, reason: "''", inserted: inserted + 1}
    junction: plan_detour

  # Figure 5, the controlled jumps, which are the second half of every switch.
  stop_to_cpa: {from: stopped, to: cpa, when: next == 'CPA', junction: join_cpa}
  cpa_to_cparc: {from: stopped, to: cparc, when: next == 'CPARC', junction: join_cparc}
  cpa_to_chp: {from: stopped, to: chp, when: next == 'CHP', junction: join_chp}
  cpa_to_che: {from: stopped, to: che, when: next == 'CHE', junction: join_che}
  cpa_to_cimp: {from: stopped, to: cimp, when: next == 'CIMP', junction: join_cimp}
  cpa_to_coupled: {from: [stopped, parked], to: coupled, when: next == 'coupled', junction: [join_coupled, join_base]}

  # Without measurements no law can run, CPA included. The commands cease, and the brakes close.
  watchdog: {from: stopping, to: [braked, report], priority: 4, when: event == 'timeout'}
  watchdog_stopping:
    {from: [stopping, events], to: [braked, report], when: events.event == 'timeout', set: {reason: events.reason}}
  watchdog_stopped:
    {from: [stopped, events], to: [braked, report], priority: 4, when: events.event == 'timeout', set: {reason: events.reason}}
  watchdog_ready: {from: [ready, events], to: braked, priority: 4, when: events.event == 'timeout'}
  ignore: {from: events, priority: -1}

  # The base alone.
  set_off: {from: [base_goal, parked], to: driving, junction: join_base}
  drive_done: {from: driving, to: [parked, report], when: base_arrived or base_fault != '', set: {reason: base_fault}, junction: join_base}

invariants:
  one_objective: braked + ready + stopping + stopped + cpa + cparc + chp + che + cimp + coupled == 1
  one_base: parked + driving + coupled == 1
