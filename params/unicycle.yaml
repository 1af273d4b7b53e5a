# unicycle_node drives a base that takes a twist and gives odometry. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/driver:
  ros__parameters:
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
    # Publish the odometry on /tf too. Turn it off if the base or a filter does.
    publish_tf: true
    # Expect TwistStamped in place of Twist on cmd_vel.
    stamped: false
    # Send TwistStamped in place of Twist on base/cmd_vel.
    base_stamped: false
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
