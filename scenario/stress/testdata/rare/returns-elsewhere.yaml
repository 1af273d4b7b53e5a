# A robot returns to a supervisor that has it at an earlier place.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [5, 1.31, 5, 4.69]]
  pillars: []
supervisor: {sector_length: 0.65, replicas: 3}
robots:
  - {name: r1, start: [1.88, 3.76, 2.61], goals: [[7.34, 4.83], [1.04, 2.19]], max_speed: 1.29, max_accel: 1.53, radius: 0.37}
  - {name: r2, start: [7.23, 0.9, -0.99], goals: [[1.06, 1.87], [9.23, 1.55], [0.9, 3.64]], max_speed: 1.46, max_accel: 1.43, radius: 0.26}
  - {name: r3, start: [1.12, 1.69, 2.79], goals: [[8.7, 1.97], [2.22, 1.59]], max_speed: 1.32, max_accel: 1.23, radius: 0.31}
  - {name: r4, start: [8.03, 2.83, -0.81], goals: [], max_speed: 1.01, max_accel: 0.84, radius: 0.29}
  - {name: g1, start: [8.71, 4.74, -0.84], goals: [[0.8, 5.19]], radius: 0.21, controller: behavior, lidar: {beams: 90, rate: 10}}
map_period: 3.07
events:
  - {at: 7.5, robot: r2, cancel: true}
  - {at: 9.92, robot: r2, goals: [[8.03, 2.83], [2.74, 2.94]]}
  - {at: 1.51, robot: r3, teleop: {speed: 0.26, turn_rate: 0.39, for: 2.76}}
  - {at: 4.49, robot: r3, stall: 0.37}
  - {at: 13.07, robot: r2, stall: 0.18}
  - {at: 14.36, robot: r1, emergency_stop: press}
  - {at: 16.44, robot: r1, emergency_stop: reset}
  - {at: 2.04, robot: g1, emergency_stop: press}
  - {at: 4.77, robot: g1, emergency_stop: reset}
  - {at: 5.85, robot: r1, emergency_stop: press}
  - {at: 9.99, robot: r1, emergency_stop: reset}
  - {at: 5.85, robot: r2, emergency_stop: press}
  - {at: 9.99, robot: r2, emergency_stop: reset}
  - {at: 5.85, robot: r3, emergency_stop: press}
  - {at: 9.99, robot: r3, emergency_stop: reset}
  - {at: 5.85, robot: r4, emergency_stop: press}
  - {at: 9.99, robot: r4, emergency_stop: reset}
  - {at: 5.85, robot: g1, emergency_stop: press}
  - {at: 9.99, robot: g1, emergency_stop: reset}
  - {at: 1.97, robot: r4, lock: true}
  - {at: 2.71, robot: r4, lock: false}
  - {at: 10.17, robot: g1, lock: true}
  - {at: 14.16, robot: g1, lock: false}
  - {at: 8.44, robot: r3, lock: true}
  - {at: 9.08, robot: r3, lock: false}
seed: 2224
timeout: 268
faults:
  - {at: 0.6, for: 2.97, partition: [supervisor, operator]}
  - {at: 0.6, for: 5.84, crash: r4, only: arbiter}
  - {at: 0.83, for: 13.73, crash: leader}
  - {at: 2.87, for: 6.05, second_supervisor: true}
  - {at: 8.11, for: 3.67, crash: r3, only: arbiter}
  - {at: 12.19, for: 0.06, crash: leader, mid_write: true}
  - {at: 14.29, for: 13.4, overload: r4, late: [0.06, 0.75], only: arbiter}
  - {at: 14.95, for: 0.08, overload: g1, late: [0.9, 0.9], only: follower}
  - {at: 14.98, for: 3.6, partition: [replica_1]}
  - {at: 17.01, for: 0.08, crash: replica_3, mid_write: true}
  - {at: 17.27, for: 0.43, crash: r3, only: arbiter}
  - {at: 17.37, for: 2.84, partition: [r4, r3]}
