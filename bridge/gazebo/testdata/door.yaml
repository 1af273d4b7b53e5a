# Four robots of two sizes change rooms, through a door that takes one at a time.
timeout: 90
world:
  walls: [[-3, -2, 3, -2], [3, -2, 3, 2], [3, 2, -3, 2], [-3, 2, -3, -2], [0, -2, 0, -0.55], [0, 0.55, 0, 2]]
  pillars: [[2.7, 0, 0.15]]
robots:
  - {name: a, start: [-1.5, 1, 0], goals: [[2, -1.2]]}
  - {name: b, start: [-1.5, -1, 0], goals: [[2, 1.2, 1.57]], radius: 0.2}
  - {name: c, start: [1.2, 1, 3.14], goals: [[-2.2, -1.2]]}
  - {name: d, start: [1.2, -1, 3.14], goals: [[-2.2, 1.2]], radius: 0.2}
