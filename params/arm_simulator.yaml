# arm_simulator_node simulates a PUMA 560, its surface and its base. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/arm_simulator:
  ros__parameters:
    # A mission file of the arm, or an example's name.
    mission: "figure6"
    # Time without torques after which the brakes close.
    timeout: 0.02  # s; at least 0.004 and at most 0.1; live
    # Publish /clock, and let it wait for the answer to each joint state.
    lockstep: false
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
