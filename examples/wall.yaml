# A LABMATE with no map reaches a goal behind a wall, on noisy sonar.
version: 1
timeout: 120
world:
  walls:
    - [0, 0, 12, 0]
    - [12, 0, 12, 10]
    - [12, 10, 0, 10]
    - [0, 10, 0, 0]
    # The wall in the way
    - [6, 2.5, 6, 7.5]
robots:
  - name: labmate
    base: labmate
    start: [1.5, 4.5, 0]
    goals: [[10, 5.5]]
    sonar: {noise: 0.03, lost: 0.05}
    clients:
      - {name: reflex, priority: 1}
      - {name: go_to_goal, priority: 5}
      - {name: go_forward, priority: 9}
