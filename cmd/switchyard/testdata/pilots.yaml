# Every controller, with localizers, drift, an obstacle and the events of the layers, in a few seconds.
world: {walls: [[-2, -2, 4, -2], [4, -2, 4, 6], [4, 6, -2, 6], [-2, 6, -2, -2]], pillars: [[0.8, 0.4, 0.1]]}
timeout: 60
defaults: {lidar: {beams: 90}}
robots:
  - {name: navigating, start: [0, 0], goals: [[1.6, 0, 1]], controller: constraint, localizer: true, odometry_drift: true}
  - {name: reactive, start: [0, 2], goals: [[3, 2]], controller: behavior, map: unknown}
  - {name: following, start: [0, 4], goals: [[1.5, 4]], localizer: true, wheel_slip: 0.02}
obstacles: [{disc: [3, 3, 0.1], path: [[3, 5]], speed: 0.5}]
events:
  - {at: 0.5, robot: reactive, disable: avoidance}
  - {at: 1, robot: reactive, order: {move_to: [1.5, 2]}}
