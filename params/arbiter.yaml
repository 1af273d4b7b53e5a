# arbiter_node decides whose commands reach the driver. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/arbiter:
  ros__parameters:
    # Send TwistStamped in place of Twist, and expect it of inputs that do not say.
    stamped: false
    # Frame of stamped commands.
    base_frame: "base_link"
    # Time between zero commands while no input is fresh.
    idle_period: 1.0  # s; at least 0.001
    # Topic of the input's commands.
    topics.follower.topic: "cmd_vel_follower"
    # The largest wins, and among equals the name that sorts first.
    topics.follower.priority: 10  # at least 0 and at most 255
    # How long a command counts after it arrives; 0 is for ever.
    topics.follower.timeout: 0.5  # s; at least 0
    # Expect TwistStamped in place of Twist.
    topics.follower.stamped: false
    # Topic of the input's commands.
    topics.teleop.topic: "cmd_vel_teleop"
    # The largest wins, and among equals the name that sorts first.
    topics.teleop.priority: 100  # at least 0 and at most 255
    # How long a command counts after it arrives; 0 is for ever.
    topics.teleop.timeout: 0.5  # s; at least 0
    # Expect TwistStamped in place of Twist.
    topics.teleop.stamped: false
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
