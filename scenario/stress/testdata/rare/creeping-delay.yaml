# A delay creeps up just where a curve ends.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: []
supervisor: {sector_length: 0.33}
robots:
  - {name: r1, start: [2.58, 5.24, -1.34], goals: [[8.65, 1.82], [2, 1.74], [8.63, 2.8]], max_speed: 0.98, max_accel: 0.91, radius: 0.27, lidar: {beams: 90, rate: 10, cover: 0, no_echo: infinity, timed: true, start: 0}}
  - {name: r2, start: [7.92, 4.08, -1.17], goals: [[1.88, 2.9], [7.77, 5.06], [1.63, 2.34]], max_speed: 1.22, max_accel: 1.64, radius: 0.27}
  - {name: r3, start: [1.27, 5.29, 1.31], goals: [[7.26, 4.22], [1.12, 5.28], [7.54, 0.82]], max_speed: 0.9, max_accel: 0.91, radius: 0.29}
  - {name: r4, start: [9.28, 2.93, -2.36], goals: [[2.82, 3.59], [9.01, 2.25], [2.23, 5.19]], max_speed: 1.35, max_accel: 1.42, radius: 0.26}
  - {name: r5, start: [2.86, 1.1, -1.44], goals: [[8.79, 1.61], [2.39, 1.17]], max_speed: 1.53, max_accel: 1.71, radius: 0.37, odometry_drift: {twist: right, filter: true}}
  - {name: r6, start: [8.74, 5.29, -1.94], goals: [], max_speed: 1.08, max_accel: 2, radius: 0.28, odometry_drift: {twist: odometry_frame, filter: true}}
events:
  - {at: 7.09, robot: r3, goals: [[8.74, 5.29], [7.32, 5.1]]}
seed: 3005031
timeout: 286
faults:
  - {at: 3.44, for: 8.76, overload: r2, late: [0.07, 0.31], only: follower}
  - {at: 4.93, for: 1.22, network: {jitter: 1.42}}
  - {at: 5.44, for: 40.35, crash: supervisor, journal: lost}
  - {at: 5.76, for: 0.93, crash: r6, only: arbiter}
  - {at: 8.9, for: 0.67, crash: r2, only: arbiter}
  - {at: 8.92, for: 14.65, crash: r3, only: follower}
  - {at: 9.18, for: 5.99, network: {loss: 0.61, jitter: 0.27}, to: [r1, supervisor]}
  - {at: 15.77, for: 0.49, network: {loss: 0.02, delay: 0.27, jitter: 1.17}}
