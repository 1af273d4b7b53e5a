# arbiter_node decides whose commands reach the driver. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/arbiter:
  ros__parameters:
    # Use TwistStamped in place of Twist on a topic until its peers show their type.
    stamped: false
    # Frame of stamped commands.
    base_frame: "base_link"
    # Time between zero commands while no input is fresh.
    idle_period: 1.0  # s; at least 0.001
    # How long a client's command counts after it arrives.
    client_timeout: 0.5  # s; above 0
    # How many decisions are kept for get_arbitration.
    history: 200  # at least 0 and at most 10000
    # Log a line for each decision on a client's command.
    log_decisions: false  # live
    # Braking at the end of a GO with an amount.
    move.accel: 0.3  # m/s²; above 0
    # Braking at the end of a TURN with an amount.
    move.turn_accel: 0.8  # rad/s²; above 0
    # Time allowed from a reading of odometry to the base's answer.
    move.lag: 0.4  # s; above 0
    # Silence of odometry after which a move is given up.
    move.odom_timeout: 0.5  # s; above 0
    # Time without progress after which a move is given up.
    move.stall_timeout: 3.0  # s; above 0
    # Send on cmd_vel_out, and read inputs and locks as twist_mux does. Its files turn this on.
    twist_mux_mode: false
    # Topic of the input.
    topics.follower.topic: "cmd_vel_follower"
    # The largest wins, and among equals the name that sorts first.
    topics.follower.priority: 10  # at least 0 and at most 255
    # How long a command counts after it arrives; 0 is for ever.
    topics.follower.timeout: 0.5  # s; at least 0
    # Topic of the input.
    topics.teleop.topic: "cmd_vel_teleop"
    # The largest wins, and among equals the name that sorts first.
    topics.teleop.priority: 100  # at least 0 and at most 255
    # How long a command counts after it arrives; 0 is for ever.
    topics.teleop.timeout: 0.5  # s; at least 0
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
