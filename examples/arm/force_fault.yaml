# The force sensor dies in mid-stroke. CHE stops gently; with "law: CHP" the surface is harmed.
arm: {start: [0, 0.1, -2.5, 0, -0.7, 0]}
surface: {point: [0.5, 0, -0.46]}
faults:
  - {at: 5, kind: force_zero}
goals:
  - {name: approach, move: [0.62, -0.15, -0.445], rpy: [0, 3.1416, 0]}
  - {name: stroke, follow: [0.62, 0.15, -0.46], law: CHE, force: 15}
