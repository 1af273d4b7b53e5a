# A base stalls on a curve, and keeps the curvature that it is told.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: []
supervisor: {sector_length: 0.61}
robots:
  - {name: r1, start: [2.17, 2.14, -2.08], path: [[2.17, 2.14], [4.14, 3.9], [5.31, 3.89], [1.81, 0.73]], max_speed: 1.5, max_accel: 1.76, radius: 0.23}
  - {name: r2, start: [9.1, 4.51, 1.44], goals: [[1.99, 4.43], [7.24, 4.9]], max_speed: 0.98, max_accel: 1.26, radius: 0.23}
  - {name: r3, start: [1.77, 4.89, 0.8], goals: [[8.23, 1.9], [1.22, 1.68], [7.52, 3.21]], max_speed: 1.42, max_accel: 1.25, radius: 0.4}
  - {name: r4, start: [8.72, 1.04, 1.37], goals: [[1.78, 0.79], [8.24, 1.67]], max_speed: 0.98, max_accel: 1.61, radius: 0.32}
  - {name: r5, start: [1.85, 3.47, -0.45], goals: [], max_speed: 1.06, max_accel: 1.77, radius: 0.24}
events:
  - {at: 10.23, robot: r4, goals: [[1.85, 3.47], [2.85, 2.28], [8.98, 3.59]]}
  - {at: 17.05, robot: r3, stall: 0.86}
  - {at: 3.41, robot: r4, stall: 0.26}
  - {at: 2.83, robot: r1, stall: 0.87}
  - {at: 4.00, robot: r5, emergency_stop: press}
  - {at: 16.42, robot: r5, emergency_stop: reset}
seed: 6000750
timeout: 268
faults:
  - {at: 2.44, for: 1.22, silence: r5}
  - {at: 3.17, for: 0.46, crash: supervisor}
  - {at: 6.81, for: 5.52, partition: [r2]}
  - {at: 7.47, for: 7.54, crash: supervisor}
  - {at: 8.47, for: 0.8, silence: r3}
  - {at: 10.81, for: 5.57, crash: r1}
  - {at: 11.41, for: 5.98, partition: [r1]}
  - {at: 13.24, for: 0.56, partition: [r3, supervisor]}
  - {at: 14.16, for: 13.67, crash: supervisor}
  - {at: 15.52, for: 2.98, network: {loss: 0.34, jitter: 0.03}}
