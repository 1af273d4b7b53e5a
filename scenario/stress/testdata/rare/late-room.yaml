# A route reaches the arbiter after it has asked for another.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [5, 0, 5, 2.15], [5, 3.55, 5, 6]]
  pillars: []
supervisor: {sector_length: 0.82}
robots:
  - {name: r1, start: [1.96, 2.33, 2.18], goals: [[7.62, 5.03], [2.88, 0.91]], max_speed: 0.86, max_accel: 1.94, radius: 0.39}
  - {name: r2, start: [9.07, 1.5, 0.23], goals: [[2.1, 2.72]], max_speed: 1.1, max_accel: 1.62, radius: 0.21}
  - {name: r3, start: [1.96, 5.11, -1.23], goals: [[9.2, 3.74], [2.63, 4.25]], max_speed: 1.01, max_accel: 1.54, radius: 0.27, odometry_drift: {twist: right, filter: false}}
  - {name: g1, start: [1.25, 1.15, -0.61], goals: [[7.34, 2.3]], radius: 0.29, controller: behavior, lidar: {beams: 90, rate: 10}}
  - {name: g2, start: [7.1, 1, -0.34], goals: [[1.04, 3.8]], radius: 0.25, controller: auto, lidar: {beams: 90, rate: 10}}
seed: 1223
timeout: 270
events:
  - {at: 7.26, robot: g1, stall: 3.81}
  - {at: 8.78, robot: r1, stall: 2.86}
faults:
  - {at: 0, for: 13.19, network: {loss: 0.32, delay: 0.22, jitter: 0.01}}
  - {at: 2.83, for: 0.45, partition: [operator, supervisor]}
  - {at: 6.75, for: 1.08, partition: [supervisor, r2]}
  - {at: 7.33, for: 0.19, partition: [operator, supervisor, r3]}
  - {at: 7.64, for: 4.68, crash: r2}
  - {at: 8.04, for: 4.12, crash: supervisor, mid_write: true}
  - {at: 11.7, for: 3.15, network: {loss: 0.03}}
  - {at: 12.52, for: 3.4, crash: supervisor}
  - {at: 13.04, for: 0.48, crash: supervisor}
  - {at: 15.4, for: 14.43, network: {loss: 0.17, jitter: 1.53}}
