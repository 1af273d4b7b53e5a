# Four robots round a crossing, each bound for the place of the one opposite.
timeout: 60
world: {pillars: [[1.6, 1.6, 0.3], [-1.6, -1.6, 0.3]]}
robots:
  - {name: r1, start: [-2, 0, 0], goals: [[2, 0]]}
  - {name: r2, start: [2, 0, 3.14], goals: [[-2, 0]]}
  - {name: r3, start: [0, -2, 1.57], goals: [[0, 2]]}
  - {name: r4, start: [0, 2, -1.57], goals: [[0, -2]]}
