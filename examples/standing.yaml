# The behaviour layers cross a floor with four standing obstacles, by sonar and with no map.
version: 1
timeout: 120
obstacles:
  - {name: "1", disc: [2.8, 0.9, 0.5]}
  - {name: "2", disc: [5.4, 3.5, 0.6]}
  - {name: "3", disc: [8.4, 3, 0.6]}
  - {name: "4", disc: [10.8, 5.6, 0.5]}
robots:
  - name: agent
    controller: behavior
    map: unknown
    sonar: true
    start: [0, 0, 0.4]
    goals: [[13, 6]]
