# All five laws on a rippled table, with a singularity passed in mid-stroke.
arm:
  payload: 0.3
  friction: 1.1                       # times what the controller's model has
surface: {point: [0.5, 0, -0.46], ripple: 0.002, wavelength: 0.2}
goals:
  - {name: unfold, joints: [0, 0.2, -2.6, 0, -0.74, 0]}
  - {name: approach, move: [0.62, 0.1, -0.445], rpy: [0, 3.1416, 0]}
  - {name: feel, touch: [0.62, 0.1, -0.5]}
  - {name: across, follow: [0.62, -0.1, -0.46], law: CHP, force: 15}
  - {name: inward, follow: [0.22, -0.1, -0.46], law: CHE, force: 10}
  - {name: lift, carry: [0.22, -0.1, -0.4]}
