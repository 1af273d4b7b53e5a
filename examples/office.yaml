# A Nomad 200 crosses an office by its constraints, while sonar corrects its drifting odometry.
version: 1
timeout: 400
world:
  walls:
    # The outer walls
    - [0, 0, 16, 0]
    - [16, 0, 16, 10]
    - [16, 10, 0, 10]
    - [0, 10, 0, 0]
    # A corridor, with two doors on each side
    - [0, 4, 3.6, 4]
    - [4.8, 4, 12, 4]
    - [13.2, 4, 16, 4]
    - [0, 6, 1.5, 6]
    - [2.7, 6, 9, 6]
    - [10.2, 6, 16, 6]
    # Between the rooms
    - [7, 0, 7, 4]
    - [6, 6, 6, 10]
    # Partitions
    - [2.4, 0, 2.4, 2.4]
    - [13, 10, 13, 7.8]
  pillars:
    - [10.5, 2, 0.25]
    - [11.2, 7.6, 0.25]
robots:
  - name: nomad
    base: nomad200
    controller: constraint
    start: [1.2, 1, 1.57]
    goals: [[14.5, 9], [8.5, 1.6]]
    # The first goal is reached by a sequence that is partly written by hand, the second by search alone.
    navigator: {sequence: [wall 9, pillar 2], stand_off: 0.25}
    localizer: true
    wheel_slip: 0.01
    odometry_drift: 0.02
