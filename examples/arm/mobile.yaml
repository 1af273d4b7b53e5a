# The arm on a base: first each on its own, then both under one law, and then a wall is wiped.
arm: {payload: 0.3}
base: {mount: [0.1, 0, 0.67]}
surface: {point: [3.2, 0, 0], normal: [-1, 0, 0]}
goals:
  # These two start together.
  - {name: leave, drive: [1, -0.3], after: []}
  - {name: raise, move: [0.62, -0.15, 0.1], rpy: [0, 1.5708, 0], after: []}
  # The tool goes straight through the room, and the base goes where that takes it.
  - {name: cross, reach: [2.2, 0.2, 0.6], after: [leave, raise]}
  - {name: close in, reach: [3.18, 0.2, 0.6], rpy: [0, 1.5708, 0]}
  - {name: wipe, follow: [3.2, 0.2, 0.45], frame: odom, press: [1, 0, 0]}
