# The arbiter dies just after a gap has widened the timeout.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: []
supervisor: {sector_length: 0.97}
robots:
  - {name: r1, start: [1.51, 1.31, 0.44], goals: [[7.1, 0.85], [1.08, 4.59]], max_speed: 1.23, max_accel: 1.71, radius: 0.37, odometry_drift: {twist: odometry_frame, filter: false}, lidar: {beams: 90, rate: 10, cover: 0.05, no_echo: range, timed: false, start: 0}}
  - {name: r2, start: [8.6, 2.74, -2.45], goals: [[1.31, 0.72]], max_speed: 1, max_accel: 1.19, radius: 0.38}
  - {name: r3, start: [1.89, 2.85, 2.97], goals: [[7.23, 2.32], [1.88, 1.23], [7.82, 1.74]], max_speed: 1.05, max_accel: 2, radius: 0.27, odometry_drift: {twist: odometry_frame, filter: true}}
  - {name: r4, start: [9.23, 1.51, -1.37], goals: [[1.86, 3.02], [8.58, 4.64], [1.73, 3.41]], max_speed: 1.46, max_accel: 1.94, radius: 0.32, odometry_drift: {twist: zero, filter: false}}
map_period: 4.57
events:
  - {at: 4.18, robot: r2, cancel: true}
  - {at: 4.81, robot: r2, goals: [[2.17, 2.14]]}
  - {at: 16.47, robot: r1, emergency_stop: press}
  - {at: 20.13, robot: r1, emergency_stop: reset}
  - {at: 3.80, robot: r1, emergency_stop: press}
  - {at: 5.72, robot: r1, emergency_stop: reset}
seed: 10000078
timeout: 273
faults:
  - {at: 1.08, for: 1.46, crash: supervisor, journal: lost}
  - {at: 5.94, for: 5.88, crash: r2, only: arbiter}
  - {at: 6.9, for: 3.24, crash: r4, only: arbiter}
  - {at: 7.97, for: 5.11, crash: supervisor, mid_write: true}
  - {at: 14.72, for: 4.75, partition: [r2, operator]}
  - {at: 17.09, for: 3.26, partition: [r3]}
  - {at: 17.64, for: 14.52, partition: [supervisor]}
  - {at: 18.86, for: 13.74, overload: r4, late: [0.06, 0.06], only: driver}
  - {at: 19, for: 0.4, crash: r4, only: arbiter}
