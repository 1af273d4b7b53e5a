# Two context managers in a fleet, one on a path and one with no map.
timeout: 60
defaults: {controller: auto, lidar: {beams: 90}}
robots:
  - {name: a, start: [0, 0], path: [[0, 0], [0.7, 0], [1.5, 0]]}
  - {name: b, start: [0, 2], goals: [[1.5, 2]], map: unknown}
