# A late sighting shows a robot where it no longer is.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: [[5.15, 1.7, 0.41], [4.72, 4.3, 0.3]]
supervisor: {sector_length: 0.59}
robots:
  - {name: r1, start: [1.61, 5.2, -2.78], goals: [[8.43, 3.51]], max_speed: 1.56, max_accel: 1.85, radius: 0.33}
  - {name: r2, start: [8.31, 2.53, -1.36], goals: [[0.97, 2.87], [9.06, 1.01], [2.48, 5.21]], max_speed: 1.06, max_accel: 1.15, radius: 0.22}
  - {name: r3, start: [1.62, 3.13, 2.8], goals: [[8.93, 3.14], [1.62, 1.97]], max_speed: 0.82, max_accel: 1.77, radius: 0.32, odometry_drift: {twist: odometry_frame, filter: true}}
  - {name: r4, start: [9.2, 1.09, -0.07], goals: [[0.96, 4.07]], max_speed: 1.45, max_accel: 0.9, radius: 0.32, odometry_drift: {twist: zero, filter: true}, lidar: {beams: 90, rate: 5, cover: 0.05, no_echo: range, timed: true, start: 0}}
  - {name: g1, start: [8.51, 5.17, 0.56], goals: [[2.83, 3.69]], radius: 0.22, controller: auto, lidar: {beams: 90, rate: 10}}
  - {name: g2, start: [2.53, 0.74, -2.58], goals: [[7.22, 4.01]], radius: 0.24, controller: constraint}
seed: 13000470
timeout: 297
events:
  - {at: 5.49, robot: g2, stall: 0.88}
faults:
  - {at: 10.4, for: 1.83, network: {loss: 0.1, delay: 0.33, jitter: 0.44}}
  - {at: 17.75, for: 38.94, network: {delay: 0.42, repeat: 0.15}}
