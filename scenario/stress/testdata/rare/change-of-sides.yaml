# A stranded robot's supervisor dies, and it has to change sides.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [5, 1.22, 5, 4.78]]
  pillars: []
supervisor: {sector_length: 0.61, replicas: 3}
robots:
  - {name: r1, start: [1.79, 1.29, 2.93], goals: [[9.15, 1.18]], max_speed: 1.4, max_accel: 1.88, radius: 0.36}
  - {name: r2, start: [8.21, 1.4, -1.14], goals: [[2.44, 1.88], [7.7, 1.05]], max_speed: 1.27, max_accel: 1.39, radius: 0.39}
  - {name: r3, start: [1.68, 3.92, -2.9], goals: [], max_speed: 1.06, max_accel: 0.95, radius: 0.34}
events:
  - {at: 2.7, robot: r2, cancel: true}
  - {at: 5.57, robot: r2, goals: [[1.68, 3.92], [1.6, 3.74], [8.94, 4.59]]}
  - {at: 10.95, robot: r2, stall: 5.43}
  - {at: 11.48, robot: r2, stall: 0.97}
  - {at: 6.87, robot: r1, emergency_stop: press}
  - {at: 7.44, robot: r1, emergency_stop: reset}
  - {at: 1.95, robot: r1, emergency_stop: press}
  - {at: 4.64, robot: r1, emergency_stop: reset}
  - {at: 17.07, robot: r3, emergency_stop: press}
  - {at: 28.01, robot: r3, emergency_stop: reset}
  - {at: 3.14, robot: r3, emergency_stop: press}
  - {at: 13.51, robot: r3, emergency_stop: reset}
seed: 5007909
timeout: 268
faults:
  - {at: 0, for: 14.9, network: {loss: 0.24, delay: 0.03, jitter: 1.98}}
  - {at: 5.41, for: 18.67, second_supervisor: true}
  - {at: 9.17, for: 5.62, partition: [r2]}
  - {at: 10.99, for: 5.14, partition: [leader], from: [replica_1, replica_2, replica_3]}
  - {at: 12, for: 0.29, network: {loss: 0.56, delay: 0.05, jitter: 1.22, repeat: 0.43}, from: [r2, leader, r1]}
