# A blocker is removed just after the supervisor's restart.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [5, 0, 5, 2.21], [5, 3.5, 5, 6]]
  pillars: []
supervisor: {sector_length: 0.72}
robots:
  - {name: r1, start: [2.83, 4.25, 0.2], goals: [[7.25, 4.13]], max_speed: 1.59, max_accel: 1.08, radius: 0.23}
  - {name: r2, start: [9.28, 3.85, -2.17], goals: [[2.04, 2.11], [8.69, 2.54]], max_speed: 1.3, max_accel: 1.75, radius: 0.23}
  - {name: r3, start: [1.03, 1.08, 1.55], goals: [], max_speed: 1.28, max_accel: 1.6, radius: 0.35}
thick_walls: 0.07
events:
  - {at: 10.32, robot: r2, cancel: true}
  - {at: 11.26, robot: r2, goals: [[1.03, 1.08], [1.04, 2.2], [8.31, 1.68], [2.09, 2]]}
  - {at: 15.31, robot: r3, emergency_stop: press}
  - {at: 17.38, robot: r3, emergency_stop: reset}
  - {at: 1.12, robot: r3, emergency_stop: press}
  - {at: 5.28, robot: r3, emergency_stop: reset}
  - {at: 0.37, robot: r3, emergency_stop: press}
  - {at: 12.84, robot: r3, emergency_stop: reset}
seed: 5008460
timeout: 258
faults:
  - {at: 0, for: 10.63, network: {repeat: 0.32}, from: [r3, r2]}
  - {at: 4.97, for: 1.92, network: {jitter: 0.22}, to: [supervisor]}
  - {at: 10.59, for: 0.62, crash: supervisor, mid_write: true}
  - {at: 13.12, for: 3.02, crash: r3, only: arbiter}
  - {at: 15.7, remove: r3}
  - {at: 16.35, for: 0.89, crash: supervisor, mid_write: true}
  - {at: 17.1, for: 0.44, network: {loss: 0.26, delay: 0.16, jitter: 0.09, repeat: 0.35}}
