# A leader is cut off just after a robot has changed sides.
world:
  walls: [[0, 0, 10, 0], [10, 0, 10, 6], [10, 6, 0, 6], [0, 6, 0, 0], [4, 0, 4, 2.64], [4, 2.64, 6, 2.64], [6, 2.64, 6, 0], [4, 6, 4, 3.83], [4, 3.83, 6, 3.83], [6, 3.83, 6, 6]]
  pillars: []
supervisor: {sector_length: 0.32, replicas: 5}
robots:
  - {name: r1, start: [2.44, 2.85, -1.13], goals: [[7.53, 3.8], [2.09, 4.58], [7.47, 2.82]], max_speed: 1.08, max_accel: 1.42, radius: 0.26, odometry_drift: {twist: odometry_frame, filter: true}, lidar: {beams: 90, rate: 5, cover: 0.05, no_echo: infinity, timed: true, start: 0}}
  - {name: r2, start: [7.56, 3.09, -0.66], goals: [[0.94, 4.44], [7.42, 0.97]], max_speed: 1.38, max_accel: 1.09, radius: 0.24}
seed: 6002973
timeout: 267
events:
  - {at: 3.79, robot: r2, stall: 0.80}
  - {at: 15.79, robot: r1, stall: 2.92}
  - {at: 1.15, robot: r2, emergency_stop: press}
  - {at: 6.87, robot: r2, emergency_stop: reset}
  - {at: 16.44, robot: r1, emergency_stop: press}
  - {at: 19.98, robot: r1, emergency_stop: reset}
  - {at: 1.59, robot: r2, emergency_stop: press}
  - {at: 16.45, robot: r2, emergency_stop: reset}
  - {at: 14.19, robot: r1, emergency_stop: press}
  - {at: 20.86, robot: r1, emergency_stop: reset}
  - {at: 3.11, robot: r1, lock: true}
  - {at: 10.38, robot: r1, lock: false}
faults:
  - {at: 6.8, for: 0.73, crash: supervisor, journal: lost}
  - {at: 7.56, for: 0.39, partition: [r2, leader]}
  - {at: 8.71, for: 13.54, partition: [leader], from: [replica_1, replica_2, replica_3, replica_4, replica_5]}
  - {at: 13.9, for: 12.68, partition: [leader], from: [replica_1, replica_2, replica_3, replica_4, replica_5]}
  - {at: 15.48, for: 0.13, network: {repeat: 0.18}, to: [r1, leader, replica_2]}
  - {at: 18.36, for: 0.57, network: {delay: 0.06}}
