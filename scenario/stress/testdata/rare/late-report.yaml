# A late report brings a removed robot back.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [4, 0, 4, 1.49], [4, 1.49, 6, 1.49], [6, 1.49, 6, 0], [4, 6, 4, 2.95], [4, 2.95, 6, 2.95], [6, 2.95, 6, 6]]
  pillars: []
supervisor: {sector_length: 0.36, replicas: 3}
robots:
  - {name: r1, start: [0.92, 3.39, -0.86], goals: [[7.92, 0.99], [1.98, 1.86], [8.47, 4.61]], max_speed: 1.51, max_accel: 1.21, radius: 0.21}
  - {name: r2, start: [7.84, 5.02, -1.23], goals: [[0.85, 1.47], [8.95, 2.99]], max_speed: 1.35, max_accel: 1.99, radius: 0.32}
  - {name: r3, start: [2.76, 1.03, 1.53], goals: [[7.73, 3.97], [1.12, 3.09]], max_speed: 1.09, max_accel: 1.94, radius: 0.32, lidar: {beams: 90, rate: 5, cover: 0, no_echo: infinity, timed: true, start: 0}}
  - {name: r4, start: [9.05, 4.09, 1.85], goals: [[1.77, 1.82], [8.91, 0.72]], max_speed: 1.26, max_accel: 1.27, radius: 0.21}
  - {name: r5, start: [1.63, 4.5, -0.9], goals: [[7.7, 1.75]], max_speed: 1.31, max_accel: 1.17, radius: 0.3}
seed: 5005819
timeout: 263
events:
  - {at: 12.94, robot: r1, emergency_stop: press}
  - {at: 13.83, robot: r1, emergency_stop: reset}
  - {at: 12.94, robot: r2, emergency_stop: press}
  - {at: 13.83, robot: r2, emergency_stop: reset}
  - {at: 12.94, robot: r3, emergency_stop: press}
  - {at: 13.83, robot: r3, emergency_stop: reset}
  - {at: 12.94, robot: r4, emergency_stop: press}
  - {at: 13.83, robot: r4, emergency_stop: reset}
  - {at: 12.94, robot: r5, emergency_stop: press}
  - {at: 13.83, robot: r5, emergency_stop: reset}
faults:
  - {at: 0.35, for: 3.42, overload: r1, late: [0.67, 0.86], only: arbiter}
  - {at: 1.98, for: 3.89, partition: [r5, leader]}
  - {at: 3.8, for: 13.67, partition: [leader, replica_3]}
  - {at: 4.34, for: 3.72, crash: leader, mid_write: true}
  - {at: 7.32, for: 6.61, partition: [leader, r2]}
  - {at: 17.86, for: 1.02, network: {jitter: 1.19, repeat: 0.36}}
  - {at: 18.48, for: 4.4, remove: r3, to: [1.67, 3.19, -0.22]}
