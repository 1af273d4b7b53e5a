# A robot starts afresh while its error covers others.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: []
supervisor: {sector_length: 0.38, replicas: 3}
robots:
  - {name: r1, start: [2.64, 2.49, 1.42], path: [[2.64, 2.49], [4.38, 3.01], [6.45, 4.17], [7.45, 0.98]], max_speed: 1.24, max_accel: 1.76, radius: 0.37, odometry_drift: {twist: odometry_frame, filter: true}}
  - {name: r2, start: [8.18, 4.79, 0.84], goals: [[2.04, 5.01]], max_speed: 1.56, max_accel: 1.86, radius: 0.2, localizer: amcl}
  - {name: r3, start: [1.11, 5.08, -0.43], goals: [[8.68, 2.14]], max_speed: 1.01, max_accel: 1.42, radius: 0.25}
  - {name: r4, start: [8.77, 1.33, 2.71], goals: [[2.58, 2.48], [8.75, 3.87]], max_speed: 1.2, max_accel: 1.58, radius: 0.35}
  - {name: r5, start: [2.52, 0.87, -2.18], goals: [[7.21, 2.64], [1.33, 3.26]], max_speed: 1.3, max_accel: 1.39, radius: 0.32}
seed: 13004115
timeout: 265
faults:
  - {at: 1.46, for: 6.87, crash: leader}
  - {at: 3.68, for: 3.23, crash: r5, only: follower}
  - {at: 12.16, for: 12.8, carry: r1, to: [2.84, 3.84, 2.82]}
  - {at: 13.86, for: 7.1, crash: r5, only: follower}
  - {at: 0.13, for: 4.78, doubt: r2, deviation: 2.59}
