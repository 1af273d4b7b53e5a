# The context manager follows a path, dodges a walker, recovers from a stall and squeezes through a door.
version: 1
timeout: 180
world:
  walls:
    - [-1, -3, 20, -3]
    - [20, -3, 20, 3]
    - [20, 3, -1, 3]
    - [-1, 3, -1, -3]
    - [15, -3, 15, 0.6]
    - [15, 1.4, 15, 3]
obstacles:
  - {name: walker, disc: [7, 0.1, 0.25], path: [[0.5, 0.1], [0, -2]], speed: 0.5}
  - {name: pallet, box: [9.5, 0, 0.8, 1.2]}
robots:
  - name: r1
    controller: auto
    start: [0, 0, 0]
    goals: [[13, 0], [18.5, -1.5]]
    # The door leaves 0.1 m on each side, which is less than the planner is to keep.
    pilot: {clearance: 0.15, patience: 2}
events:
  - {at: 13, robot: r1, stall: 6}
