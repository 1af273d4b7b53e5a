# Figure 3 of Carbou, Andreu and Fraisse, rebuilt from their section 3.3. The arm's context
# manager plays one of these for each event generator and estimator.
version: 1
description: Computes a model on a clock from when it is armed until it detects its event.

data:
  period: 0                 # s between estimates
  due: 0                    # s, the stamp from which the next may be made
  detected: false

signals:
  stamp: number             # s, of the latest measurement

places:
  arm: {input: true}
  disarm: {input: true}
  event: {output: true}

  idle: 1
  waiting: 0                # for the clock
  estimating: {run: estimate}

transitions:
  disarm_waiting: {from: [waiting, disarm], to: idle, priority: 2}
  disarm_estimating: {from: [estimating, disarm], to: idle, priority: 2}
  disarm_in_vain: {from: disarm, read: idle, priority: 2}
  configure: {from: [arm, idle], to: waiting, priority: 1, set: {due: stamp}}

  tick: {from: waiting, to: estimating, when: stamp >= due, set: {due: stamp + 0.75 * period}}
  nothing: {from: estimating, to: waiting, when: runs > 0 and not detected}
  notify: {from: estimating, to: [idle, event], when: runs > 0 and detected}   # and so it stops itself

invariants:
  one_state: idle + waiting + estimating == 1
