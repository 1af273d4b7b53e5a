# A LABMATE wanders for ten minutes on noisy sonar, with only a reflex to turn it.
version: 1
timeout: 600
world:
  walls:
    # An L-shaped laboratory
    - [0, 0, 14, 0]
    - [14, 0, 14, 6]
    - [14, 6, 9, 6]
    - [9, 6, 9, 10]
    - [9, 10, 0, 10]
    - [0, 10, 0, 0]
    # A bench
    - [3, 6, 5.5, 6]
    - [5.5, 6, 5.5, 7]
    - [5.5, 7, 3, 7]
    - [3, 7, 3, 6]
  pillars: [[4, 3, 0.3], [10.5, 3, 0.5]]
robots:
  - name: labmate
    base: labmate
    start: [1.5, 1.5, 0.2]
    sonar: {noise: 0.03, lost: 0.05}    # metres; the share of echoes that never come back
    clients:
      - {name: reflex, priority: 1}
      - {name: go_forward, priority: 9}
