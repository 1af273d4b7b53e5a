# An idle robot changes sides twice.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0]]
  pillars: [[5.14, 1.7, 0.48], [4.72, 4.3, 0.31]]
supervisor: {sector_length: 0.58, replicas: 5}
robots:
  - {name: r1, start: [2.12, 3.33, 1.99], goals: [[9.03, 1.48], [1.18, 2.56], [7.76, 0.73]], max_speed: 1.44, max_accel: 1.03, radius: 0.28, odometry_drift: {twist: odometry_frame, filter: false}}
  - {name: r2, start: [7.77, 4.65, -0.66], goals: [[2.63, 2.16]], max_speed: 0.93, max_accel: 1.69, radius: 0.34}
  - {name: r3, start: [2.86, 2.18, -2.9], goals: [[8.93, 1.51]], max_speed: 1.13, max_accel: 1.11, radius: 0.35}
  - {name: r4, start: [8.13, 1.67, 0.13], goals: [[0.83, 3.36], [7.79, 5.21]], max_speed: 1.14, max_accel: 1.48, radius: 0.39}
  - {name: r5, start: [1.41, 4.92, -0.84], goals: [[7.68, 2.85]], max_speed: 1.1, max_accel: 1.32, radius: 0.32}
  - {name: r6, start: [1.04, 0.81, 0.85], goals: [], max_speed: 1.05, max_accel: 1.15, radius: 0.22, localizer: true, odometry_drift: true, lidar: {beams: 90, rate: 5}}
events:
  - {at: 11.39, robot: r2, goals: [[1.04, 0.81], [1.1, 2.18]]}
  - {at: 0.94, robot: r1, emergency_stop: press}
  - {at: 1.33, robot: r1, emergency_stop: reset}
  - {at: 7.80, robot: r2, emergency_stop: press}
  - {at: 8.77, robot: r2, emergency_stop: reset}
seed: 8000940
timeout: 268
faults:
  - {at: 0, for: 13.82, network: {jitter: 0.65}, from: [r4]}
  - {at: 0, for: 12.4, network: {loss: 0.74, repeat: 0.44}, from: [leader]}
  - {at: 0.33, for: 4.65, partition: [supervisor, leader, operator]}
  - {at: 1.12, for: 10.44, second_supervisor: true}
  - {at: 4.92, for: 0.4, network: {loss: 0.05, delay: 0.05, repeat: 0.16}}
  - {at: 5.27, for: 13.73, crash: replica_4, mid_write: true}
  - {at: 9.05, for: 1.18, partition: [operator, r2, r6], from: [leader, replica_1]}
  - {at: 16, for: 11.8, crash: replica_4}
