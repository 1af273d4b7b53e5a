# The behaviour layers meet four moving obstacles that do not give way, by sonar and with no map.
version: 1
timeout: 120
# Each would hit a robot that drove straight.
obstacles:
  - {name: MO1, disc: [3, -1.1, 0.3], path: [[3, 4]], speed: 0.3}
  - {name: MO2, disc: [7.5, 1.9, 0.3], path: [[3, -3.8]], speed: 0.35}
  - {name: MO3, disc: [12.9, 0.1, 0.3], path: [[4, 0.1]], speed: 0.4}
  - {name: MO4, disc: [13, -3.7, 0.3], path: [[11, 3.7]], speed: 0.3}
robots:
  - name: agent
    controller: behavior
    map: unknown
    sonar: true
    start: [0, 0, 0]
    goals: [[15, 0]]
