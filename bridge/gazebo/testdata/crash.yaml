# Nothing keeps these robots from each other, or from the crate.
timeout: 8
supervisor: false
defaults: {envelope: false}
obstacles: [{name: crate, box: [0, 2, 0.4, 0.8]}]
robots:
  - {name: a, start: [-1, 0, 0], path: [[-1, 0], [1, 0]]}
  - {name: b, start: [1, 0, 3.1416], path: [[1, 0], [-1, 0]]}
  - {name: c, start: [-1, 2, 0], path: [[-1, 2], [1, 2]]}
