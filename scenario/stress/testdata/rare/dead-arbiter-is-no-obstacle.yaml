# The last word of an arbiter that has died is that an obstacle holds it.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [4, 0, 4, 1.68], [4, 1.68, 6, 1.68], [6, 1.68, 6, 0], [4, 6, 4, 3.13], [4, 3.13, 6, 3.13], [6, 3.13, 6, 6]]
  pillars: []
supervisor: {sector_length: 0.44}
robots:
  - {name: r1, start: [2.56, 3.09, -0.96], goals: [[7.87, 0.82], [2.03, 2.97], [8.37, 4.93]], max_speed: 1.41, max_accel: 1.48, radius: 0.21, lidar: {beams: 90, rate: 10, cover: 0.05, no_echo: infinity, timed: false, start: 3}}
  - {name: r2, start: [7.84, 2.45, -2.58], goals: [[1.72, 3.42], [8.27, 0.81]], max_speed: 1.06, max_accel: 1.48, radius: 0.33}
  - {name: r3, start: [1.07, 1.41, 0.9], goals: [[8.02, 2.65]], max_speed: 1.3, max_accel: 1.56, radius: 0.23, odometry_drift: {twist: zero, filter: true}}
  - {name: r4, start: [8.78, 1.01, -0.15], goals: [[0.75, 3.45]], max_speed: 1.17, max_accel: 1.97, radius: 0.38}
  - {name: r5, start: [0.79, 4.44, 0.18], goals: [[7.74, 5.26], [1.13, 4.72], [7.14, 1.5]], max_speed: 1.1, max_accel: 1.15, radius: 0.38}
seed: 13002504
timeout: 262
events:
  - {at: 17.00, robot: r4, emergency_stop: press}
  - {at: 17.70, robot: r4, emergency_stop: reset}
faults:
  - {at: 1.17, for: 5.15, crash: r3, only: arbiter}
  - {at: 3.13, for: 18.75, crash: r4, only: arbiter}
  - {at: 4.22, for: 0.81, crash: supervisor, mid_write: true}
  - {at: 8.78, for: 10.14, crash: r1, only: arbiter}
  - {at: 10.31, for: 0.8, partition: [r2], from: [operator, supervisor]}
  - {at: 13.24, for: 3.75, silence: r1}
  - {at: 15.56, for: 1.39, overload: r4, late: [0.22, 0.8]}
