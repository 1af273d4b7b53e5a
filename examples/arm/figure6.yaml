# The paper's figure 6: CHP follows a table into a singularity, and CPARC finishes the goal.
arm:
  start: [0, 0.1, -2.5, 0, -0.7, 0]   # rad
  payload: 0.3                        # kg at the tip, which the controller is not told of
surface:
  point: [0.5, 0, -0.46]              # m from the shoulder
goals:
  - {name: approach, move: [0.66, -0.15, -0.445], rpy: [0, 3.1416, 0]}
  # At its end the forearm stands upright over the tool, and axes 4 and 6 line up.
  - {name: stroke, follow: [0.41, -0.15, -0.46], law: CHP, force: 15}
