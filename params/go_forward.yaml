# go_forward_node always asks to go straight on. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/go_forward:
  ros__parameters:
    # Priority at the arbiter; 1 is the highest.
    priority: 9  # at least 1 and at most 10; live
    # Radius of a disc that covers the robot.
    radius: 0.3  # m; at least 0.001 and at most 1000
    # Top speed.
    max_speed: 1.0  # m/s; at least 0.001 and at most 1000
    # Acceleration that the base can be trusted with, when braking too.
    max_accel: 1.0  # m/s²; at least 0.001 and at most 1000
    # Top turn rate.
    max_turn_rate: 2.0  # rad/s; at least 0.001 and at most 1000
    # Greatest change of the turn rate.
    max_turn_accel: 8.0  # rad/s²; at least 0.001 and at most 1000
    # Time from a command until the base acts on it.
    command_delay: 0.2  # s; at least 0 and at most 5
    # Speed, negative for backward; 0 for that from which the robot brakes in half its radius.
    speed: 0.0  # m/s; at least -1000 and at most 1000; live
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
