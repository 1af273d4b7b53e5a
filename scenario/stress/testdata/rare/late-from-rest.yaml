# A joystick moves a robot from rest, and its commands come a second late.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [5, 0, 5, 3.5], [5, 4.97, 5, 6]]
  pillars: []
supervisor: {sector_length: 0.93}
robots:
  - {name: r1, start: [1.42, 3.54, 0.46], goals: [[9.19, 3.39]], max_speed: 1.06, max_accel: 1.39, radius: 0.36, odometry_drift: {twist: zero, filter: true}}
  - {name: r2, start: [7.47, 3.09, -2.49], goals: [[2.84, 3.43], [8.04, 2.43]], max_speed: 1.42, max_accel: 1, radius: 0.37}
  - {name: r3, start: [2.09, 1.83, 2.94], goals: [[8.18, 1.94], [1.06, 1.99]], max_speed: 1.48, max_accel: 0.84, radius: 0.21, odometry_drift: {twist: zero, filter: false}}
  - {name: r4, start: [7.31, 1.21, -2.15], goals: [[2.48, 4.1], [8.93, 1.67], [2.86, 2.06]], max_speed: 1.58, max_accel: 1.78, radius: 0.21, localizer: true, odometry_drift: true, lidar: {beams: 90, rate: 5}}
  - {name: g1, start: [9.05, 5.25, -2.56], goals: [[1.58, 5.29]], radius: 0.22, controller: auto, lidar: {beams: 90, rate: 10}}
events:
  - {at: 1.4, robot: r3, teleop: {speed: 0.97, turn_rate: 0.27, for: 0.87}}
  - {at: 13.89, robot: g1, stall: 1.84}
  - {at: 0.24, robot: r1, stall: 0.96}
  - {at: 15.75, robot: r1, stall: 0.70}
  - {at: 4.76, robot: r2, emergency_stop: press}
  - {at: 14.95, robot: r2, emergency_stop: reset}
  - {at: 2.00, robot: g1, emergency_stop: press}
  - {at: 7.11, robot: g1, emergency_stop: reset}
  - {at: 16.26, robot: r1, emergency_stop: press}
  - {at: 17.75, robot: r1, emergency_stop: reset}
seed: 4420
timeout: 271
faults:
  - {at: 0, for: 12.92, network: {loss: 0.22, repeat: 0.16}}
  - {at: 0.42, for: 3.04, overload: r4, late: [0.66, 0.66]}
  - {at: 0.51, for: 13.59, crash: supervisor, mid_write: true}
  - {at: 1.18, for: 7.94, overload: r3, late: [0.97, 1], only: arbiter}
  - {at: 1.75, for: 2.25, network: {loss: 0.73, delay: 0.03}, from: [supervisor]}
  - {at: 3.01, for: 2.27, crash: supervisor, mid_write: true}
  - {at: 7.13, for: 23.59, carry: r2, to: [4.24, 1.04, -1.46]}
  - {at: 14.45, for: 12.27, overload: r4, late: [0.28, 0.44], only: driver}
  - {at: 15.13, for: 5.36, crash: r3, only: arbiter}
  - {at: 17.53, for: 2.04, crash: r1, only: arbiter}
  - {at: 18.65, for: 1.84, crash: supervisor, mid_write: true}
