# A LABMATE finds two open doors off a hallway by noisy sonar, and goes through each.
version: 1
timeout: 75
world:
  walls:
    # The hallway, with a door of 1.8 m in each side
    - [0, -1.3, 0, 1.3]
    - [0, 1.3, 4, 1.3]
    - [5.8, 1.3, 20, 1.3]
    - [20, 1.3, 20, -1.3]
    - [0, -1.3, 10, -1.3]
    - [11.8, -1.3, 20, -1.3]
    # The rooms
    - [2.5, 1.3, 2.5, 5]
    - [2.5, 5, 7.5, 5]
    - [7.5, 5, 7.5, 1.3]
    - [8.5, -1.3, 8.5, -5]
    - [8.5, -5, 13.5, -5]
    - [13.5, -5, 13.5, -1.3]
robots:
  - name: labmate
    base: labmate
    start: [1, 0, 0.05]
    sonar: {noise: 0.03, lost: 0.05}
    clients:
      - {name: reflex, priority: 1}
      - {name: door_finder, priority: 5, come_back: true}    # without it, the robot stays in the first room
      - {name: go_forward, priority: 9}
