# Four robots share a door while messages are lost, the leader crashes and a robot is carried off.
version: 1
timeout: 180
supervisor: {replicas: 3}
world:
  walls:
    - [0, 0, 12, 0]
    - [12, 0, 12, 6]
    - [12, 6, 0, 6]
    - [0, 6, 0, 0]
    # The wall with the door
    - [6, 0, 6, 2.4]
    - [6, 3.6, 6, 6]
robots:
  - {name: r1, start: [1, 1], goals: [[11, 5]]}
  - {name: r2, start: [1, 5], goals: [[11, 1]]}
  - {name: r3, start: [11, 1, 3.14], goals: [[1, 5]]}
  - {name: r4, start: [11, 5, 3.14], goals: [[1, 1]]}
faults:                   # "switchyard run faults -v" tells of each as it happens
  - {network: {loss: 0.1, delay: 0.01, jitter: 0.04, repeat: 0.05}}   # for the whole run
  - {at: 4, for: 5, crash: leader, mid_write: true}
  - {at: 11, for: 4, partition: [leader, r2]}
  - {at: 12, for: 2, crash: r3}
  - {at: 16, for: 3, silence: r1}
  - {at: 18, for: 5, carry: r4, to: [9, 5, 0]}
