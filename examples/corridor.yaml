# Two robots want a 10 m corridor from opposite ends; one waits outside.
version: 1
timeout: 120
world:
  walls:
    # The west room
    - [0, 0.5, 0, 3]
    - [0, 3, -4, 3]
    - [-4, 3, -4, -3]
    - [-4, -3, 0, -3]
    - [0, -3, 0, -0.5]
    # The corridor, too narrow for two
    - [0, 0.5, 10, 0.5]
    - [0, -0.5, 10, -0.5]
    # The east room
    - [10, 0.5, 10, 3]
    - [10, 3, 14, 3]
    - [14, 3, 14, -3]
    - [14, -3, 10, -3]
    - [10, -3, 10, -0.5]
robots:
  - name: eastbound
    start: [-3, 2, 0]     # x, y, heading: metres and radians
    goals: [[13, 2]]
  - name: westbound
    start: [13, -2, 3.14]
    goals: [[-3, -2]]
