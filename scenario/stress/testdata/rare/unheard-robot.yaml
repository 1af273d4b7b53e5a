# A navigator goes on under a new supervisor, while another robot's follower is down.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [4, 0, 4, 2.33], [4, 2.33, 6, 2.33], [6, 2.33, 6, 0], [4, 6, 4, 3.54], [4, 3.54, 6, 3.54], [6, 3.54, 6, 6]]
  pillars: []
supervisor: {sector_length: 0.88}
robots:
  - {name: r1, start: [0.94, 5.28, -2.23], goals: [[8.8, 1.45], [0.81, 3.04]], max_speed: 1.26, max_accel: 1.67, radius: 0.36}
  - {name: r2, start: [8.72, 4.41, -1.51], goals: [[1.6, 5.21]], max_speed: 1.13, max_accel: 1.21, radius: 0.23}
  - {name: r3, start: [2.73, 1.68, -2.94], goals: [[9.16, 1.64], [2.77, 2.09]], max_speed: 0.94, max_accel: 1.94, radius: 0.31}
  - {name: g1, start: [7.85, 3.43, 0.31], goals: [[2.68, 4.04]], radius: 0.3, controller: constraint}
  - {name: g2, start: [7.25, 1.64, -2.89], goals: [[1.5, 0.87]], radius: 0.25, controller: behavior, lidar: {beams: 90, rate: 10}}
seed: 735
timeout: 270
events:
  - {at: 2.60, robot: r2, lock: true}
  - {at: 6.81, robot: r2, lock: false}
faults:
  - {at: 0, for: 17.72, network: {loss: 0.14, delay: 0.04, repeat: 0.39}}
  - {at: 3.1, for: 7.54, crash: r2}
  - {at: 6.39, for: 5.07, crash: supervisor, mid_write: true}
  - {at: 9.71, for: 1.04, crash: r2, only: arbiter}
  - {at: 12.57, for: 7.34, crash: supervisor, mid_write: true}
  - {at: 16.18, for: 13.46, crash: r3, only: follower}
  - {at: 16.22, for: 13.59, second_supervisor: true}
  - {at: 16.95, for: 7.73, network: {loss: 0.36, delay: 0.21, jitter: 0.03, repeat: 0.09}}
  - {at: 17.94, for: 0.95, crash: r2, only: arbiter}
  - {at: 18.26, for: 6.74, crash: supervisor, journal: damaged}
  - {at: 19.41, for: 3.58, crash: supervisor, mid_write: true}
