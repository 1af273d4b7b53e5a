# A robot is halted before its first late command has acted.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: [[4.75, 1.7, 0.39], [5.43, 4.3, 0.52]]
supervisor: {sector_length: 0.97, replicas: 3}
robots:
  - {name: r1, start: [0.82, 1.55, 0.72], goals: [[7.16, 5.26], [2.69, 3.35], [8.23, 4.58]], max_speed: 1.5, max_accel: 1.37, radius: 0.22}
  - {name: r2, start: [7.14, 1.71, -2.63], goals: [[1.8, 2.53], [7.73, 0.73]], max_speed: 1.22, max_accel: 1.63, radius: 0.26, odometry_drift: {twist: odometry_frame, filter: false}}
  - {name: r3, start: [1.42, 3.66, 2.98], goals: [[7.97, 5], [2.12, 5.02], [9.21, 1.95]], max_speed: 0.97, max_accel: 1.06, radius: 0.39}
  - {name: r4, start: [9.17, 4.52, 3], goals: [[2.76, 1.3], [7.42, 2.4]], max_speed: 0.92, max_accel: 1.36, radius: 0.33}
  - {name: r5, start: [0.91, 5.27, 2.3], goals: [], max_speed: 1.38, max_accel: 1.74, radius: 0.37}
events:
  - {at: 6.17, robot: r2, cancel: true}
  - {at: 10.46, robot: r2, goals: [[0.91, 5.27], [2.48, 3.2], [8.73, 3.17]]}
  - {at: 18.38, robot: r3, lock: true}
  - {at: 21.51, robot: r3, lock: false}
  - {at: 5.27, robot: r1, lock: true}
  - {at: 14.68, robot: r1, lock: false}
  - {at: 1.26, robot: r5, emergency_stop: press}
  - {at: 16.39, robot: r5, emergency_stop: reset}
seed: 6002088
timeout: 262
faults:
  - {at: 0.22, for: 0.74, network: {loss: 0.2}}
  - {at: 1.05, for: 7.09, partition: [leader], from: [replica_1, replica_2, replica_3]}
  - {at: 1.7, for: 3.67, crash: supervisor, mid_write: true}
  - {at: 2.08, for: 3.51, network: {loss: 0.06, jitter: 0.05, repeat: 0.32}}
  - {at: 3.6, for: 1.85, crash: r5, only: follower}
  - {at: 4.84, for: 1.41, crash: r1, only: arbiter}
  - {at: 5.5, for: 0.18, crash: supervisor, mid_write: true}
  - {at: 6.13, for: 0.57, crash: leader, mid_write: true}
  - {at: 6.53, for: 5.91, overload: r2, late: [0.82, 0.82], only: arbiter}
  - {at: 11.54, for: 10.02, partition: [leader], from: [replica_1, replica_2, replica_3]}
  - {at: 13.52, for: 3.59, crash: r5, only: arbiter}
  - {at: 14.62, for: 2.72, crash: replica_1, journal: lost}
  - {at: 14.74, for: 0.31, crash: r1, only: arbiter}
  - {at: 18.15, for: 0.5, overload: r4, late: [0.11, 0.8], only: driver}
