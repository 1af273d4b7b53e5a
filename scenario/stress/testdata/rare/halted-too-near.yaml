# A robot halts too near one that has yet to come to rest.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: []
supervisor: {sector_length: 0.46, replicas: 3}
robots:
  - {name: r1, start: [1.22, 2.33, 2.69], goals: [[7.39, 4.41], [2.28, 3], [9.1, 3.93]], max_speed: 1.3, max_accel: 1.77, radius: 0.34}
  - {name: r2, start: [8.84, 4.28, 0.55], goals: [[1.44, 3.64], [8.29, 4.41], [1.95, 4.16]], max_speed: 0.95, max_accel: 1, radius: 0.2, localizer: amcl}
  - {name: r3, start: [2, 0.99, 1.31], goals: [], max_speed: 1.13, max_accel: 1.77, radius: 0.32}
events:
  - {at: 13.94, robot: r2, goals: [[2, 0.99], [2.8, 2.54], [7.81, 1.53]]}
  - {at: 1.53, robot: r3, emergency_stop: press}
  - {at: 14.90, robot: r3, emergency_stop: reset}
seed: 5007914
timeout: 257
faults:
  - {at: 1.55, for: 0.26, silence: r3}
  - {at: 12.86, for: 1.87, crash: leader, mid_write: true}
  - {at: 15.49, for: 1.83, crash: r2, only: follower}
