# The robots of cross.yaml, with a margin for a busy machine's late odometry.
robots:
  - {name: r1, start: [-2, 0, 0], goals: [[2, 0]], margin: 0.2}
  - {name: r2, start: [2, 0, 3.14], goals: [[-2, 0]], margin: 0.2}
  - {name: r3, start: [0, -2, 1.57], goals: [[0, 2]], margin: 0.2}
  - {name: r4, start: [0, 2, -1.57], goals: [[0, -2]], margin: 0.2}
