# Small commands come late, at the edge of a robot's room.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [5, 1.34, 5, 4.66]]
  pillars: []
supervisor: {sector_length: 0.38}
robots:
  - {name: r1, start: [1.05, 2.37, 0.53], goals: [[8.11, 2.13], [0.88, 4.26]], max_speed: 1.34, max_accel: 1.6, radius: 0.22, odometry_drift: {twist: right, filter: true}}
  - {name: r2, start: [7.64, 4.52, 1.21], goals: [[2.18, 2.3], [9.09, 0.79], [2.02, 2.78]], max_speed: 1.13, max_accel: 1.47, radius: 0.4}
  - {name: r3, start: [0.83, 0.96, -0.06], goals: [[8.26, 4.38], [0.9, 2.8], [7.49, 2.75]], max_speed: 0.97, max_accel: 1.94, radius: 0.28, odometry_drift: {twist: right, filter: true}}
  - {name: r4, start: [7.31, 3.21, 2.72], goals: [[2.84, 2.2], [7.14, 4.2]], max_speed: 1.41, max_accel: 0.89, radius: 0.32, lidar: {beams: 90, rate: 5, cover: 0.05, no_echo: infinity, timed: false, start: 0}}
  - {name: r5, start: [8.61, 0.84, -0.02], goals: [], max_speed: 1.16, max_accel: 1.22, radius: 0.39, lidar: {beams: 90, rate: 10, cover: 0.05, no_echo: infinity, timed: true, start: 0}}
  - {name: g1, start: [9.2, 3.28, -1.43], goals: [[2.59, 0.88]], radius: 0.27, controller: constraint}
thick_walls: 0.06
events:
  - {at: 1.62, robot: r2, goals: [[8.61, 0.84], [0.79, 2.03]]}
  - {at: 1.21, robot: r2, lock: true}
  - {at: 1.63, robot: r2, lock: false}
  - {at: 7.13, robot: r2, lock: true}
  - {at: 21.61, robot: r2, lock: false}
seed: 1
timeout: 292
faults:
  - {at: 3.49, for: 0.95, crash: supervisor}
  - {at: 3.52, for: 0.22, crash: supervisor, mid_write: true}
  - {at: 4.09, for: 1.76, second_supervisor: true}
  - {at: 6.39, for: 41.54, overload: g1, late: [0.82, 0.89], only: arbiter}
  - {at: 8.79, for: 9.21, overload: r2, late: [0.21, 0.98]}
  - {at: 10.03, for: 0.1, crash: r4, only: arbiter}
  - {at: 10.73, for: 0.43, overload: r5, late: [0.59, 0.72], only: follower}
  - {at: 11.12, for: 40.81, carry: r3, to: [3.6, 2.29, 1.53]}
