# unicycle_node drives any differential base, by twist or by wheel speeds. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/driver:
  ros__parameters:
    # What the base takes: a twist, or the speeds of its wheels.
    interface: "twist"  # one of twist, wheels
    # Send TwistStamped on base/cmd_vel. If false, the type is that of the base.
    base_stamped: false
    # Distance between the drive wheels.
    wheel_separation: 0.4  # m; above 0
    # Top speed of a wheel's rim, which driving and turning share. 0 is no limit.
    max_wheel_speed: 0.0  # m/s; at least 0; live
    # Radius of the drive wheels, for the interface wheels.
    wheel_radius: 0.08  # m; above 0
    # Name of the left wheel on base/joint_states.
    left_joint: "left_wheel_joint"
    # Name of the right wheel on base/joint_states.
    right_joint: "right_wheel_joint"
    # Top speed, forward or back.
    max_speed: 1.0  # m/s; above 0; live
    # Top rate of turn.
    max_turn_rate: 2.0  # rad/s; above 0; live
    # Time without a command after which the base is stopped.
    timeout: 0.5  # s; at least 0.001; live
    # Frame that odometry is given in.
    odom_frame: "odom"
    # Frame of the robot.
    base_frame: "base_link"
    # Publish the odometry on /tf too, unless the base or a filter does.
    publish_tf: true
    # Expect TwistStamped on cmd_vel. If false, the type is that of the publishers.
    stamped: false
    # Make a new bumper hit an emergency stop, and refuse to push against a pressed bumper.
    bumper_stop: true  # live
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
