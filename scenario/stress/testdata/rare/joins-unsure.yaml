# A robot joins the fleet while its localiser is metres off.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: []
supervisor: {sector_length: 0.66}
robots:
  - {name: r1, start: [1.8, 1.08, -0.09], goals: [[8.78, 1.64]], max_speed: 0.8, max_accel: 0.89, radius: 0.33, lidar: {beams: 90, rate: 10, cover: 0, no_echo: range, timed: true, start: 0}}
  - {name: r2, start: [7.43, 3.23, -1.65], goals: [[1.26, 2.32], [7.17, 1.66]], max_speed: 0.94, max_accel: 1.71, radius: 0.2, localizer: amcl}
  - {name: r3, start: [2.01, 4.26, 0.02], goals: [[8.69, 1.46], [1.57, 1.58], [8.48, 3]], max_speed: 0.97, max_accel: 1.88, radius: 0.36}
  - {name: g1, start: [0.89, 5.07, 2.98], goals: [[8.41, 5.19]], radius: 0.21, controller: constraint}
seed: 12000994
timeout: 265
events:
  - {at: 0.90, robot: g1, stall: 2.93}
  - {at: 5.34, robot: r1, emergency_stop: press}
  - {at: 6.32, robot: r1, emergency_stop: reset}
  - {at: 1.61, robot: r3, emergency_stop: press}
  - {at: 2.13, robot: r3, emergency_stop: reset}
  - {at: 17.60, robot: r1, emergency_stop: press}
  - {at: 25.28, robot: r1, emergency_stop: reset}
  - {at: 15.33, robot: r3, emergency_stop: press}
  - {at: 15.41, robot: r3, emergency_stop: reset}
faults:
  - {at: 0.24, for: 0.78, network: {jitter: 0.07}, to: [supervisor]}
  - {at: 2.16, for: 0.81, network: {loss: 0.7}, from: [supervisor, r1]}
  - {at: 6.52, for: 1.41, crash: supervisor}
  - {at: 7.39, for: 2.89, network: {delay: 0.03, jitter: 0.04}}
  - {at: 16.85, for: 0.47, silence: r2}
  - {at: 17.58, for: 2.29, crash: supervisor, mid_write: true}
  - {at: 19.53, for: 0.78, silence: g1}
  - {at: 0.12, for: 10.66, doubt: r2, deviation: 2.91}
