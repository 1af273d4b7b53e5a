# A forklift rounds a column, switches avoidance off, and stops 3 cm from a pallet.
version: 1
timeout: 90
obstacles:
  - {name: column, disc: [3, 0.7, 0.3]}
  - {name: pallet, box: [8.6, 2, 1.2, 0.8, 0]}
robots:
  - name: forklift
    controller: behavior
    map: unknown
    radius: 0.6
    max_speed: 0.8
    max_turn_rate: 1
    goal_tolerance: 0.02
    lidar: {noise: 0.005}
    start: [0, 0, 0]
    goals: [[6, 2, 0]]
events:
  # With avoidance on, the pallet would keep it from the second goal.
  - {at: 18, robot: forklift, disable: avoidance}
  - {at: 18, robot: forklift, goals: [[7.37, 2, 0]]}
