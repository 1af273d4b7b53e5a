# Every base, sensor and new kind of event, in a few seconds.
world: {pillars: [[21, 1.2, 0.2]]}
timeout: 40
robots:
  - {name: nomad, base: nomad200, start: [0, 0], goals: [[1, 0]]}
  - {name: labmate, base: labmate, start: [0, 3], goals: [[1, 3]]}
  - {name: seeker, base: labmate, start: [20, 0], goals: [[21.5, 0]], clients: [reflex, go_to_goal]}
  # Its goal is behind it, so it arrives only once go_forward is suspended.
  - {name: scanner, start: [30, 0], lidar: true, sonar: true, bumpers: true, goals: [[29.7, 0]],
     clients: [reflex, go_to_goal, {name: go_forward, priority: 2, speed: 0.1}]}
events:
  - {at: 0.5, robot: scanner, client: go_forward, suspend: true}
  - {at: 1, robot: labmate, emergency_stop: press}
  - {at: 2, robot: labmate, emergency_stop: reset}
