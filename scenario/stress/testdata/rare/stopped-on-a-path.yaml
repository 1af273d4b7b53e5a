# A robot that has made way is stopped on a given path.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: []
supervisor: {sector_length: 0.52}
robots:
  - {name: r1, start: [1.41, 3.38, -1.17], path: [[1.41, 3.38], [3.53, 3.83], [5.98, 1.03], [0.88, 1.12]], max_speed: 1.16, max_accel: 1.3, radius: 0.32, odometry_drift: {twist: right, filter: false}}
  - {name: r2, start: [8.72, 3.8, -1.02], goals: [[0.96, 4.85]], max_speed: 1.09, max_accel: 1.17, radius: 0.38}
  - {name: r3, start: [1.18, 5.18, -0.14], goals: [[7.78, 3.26]], max_speed: 1.39, max_accel: 1.22, radius: 0.27}
  - {name: r4, start: [2.41, 2.32, -0.94], goals: [], max_speed: 1.23, max_accel: 1.06, radius: 0.27}
events:
  - {at: 1.91, robot: r3, goals: [[2.41, 2.32], [8.23, 3.28], [1.12, 3.82], [9.18, 3.42]]}
  - {at: 11.71, robot: r2, stall: 4.96}
  - {at: 3.28, robot: r4, emergency_stop: press}
  - {at: 13.96, robot: r4, emergency_stop: reset}
seed: 8000074
timeout: 260
faults:
  - {at: 2.61, for: 6.21, crash: supervisor, mid_write: true}
  - {at: 7.7, for: 2.35, network: {loss: 0.17, jitter: 0.03}}
  - {at: 9.72, for: 10.56, carry: r3, to: [5.1, 1.58, 1.83]}
  - {at: 12.05, for: 0.81, network: {delay: 0.01, jitter: 0.26}}
  - {at: 14.13, for: 2.15, second_supervisor: true}
