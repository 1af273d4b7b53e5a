# follower_node drives one robot along its route, as far as it is granted. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/follower:
  ros__parameters:
    # The robot's name in the fleet; if empty, its namespace.
    robot_name: ""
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
    command_delay: 0.05  # s; at least 0 and at most 2
    # How far the robot may leave its route. Without pose_error, it must cover the error of localisation too.
    margin: 0.05  # m; at least 0.001 and at most 1000
    # Least allowance for the error of localisation, which the supervisor adds to the margin. The robot asks for more while amcl_pose says that it needs more. 0 takes poses as exact. Below 0, it is what the localiser needs that publishes amcl_pose, or 0 if there is none.
    pose_error: -1.0  # m; at least -1 and at most 10
    # Three standard deviations of amcl_pose at which the robot counts as lost, and stops.
    max_pose_error: 10.0  # m; at least 0 and at most 10
    # How near the robot must come to a goal.
    goal_tolerance: 0.1  # m; at least 0.001 and at most 1000
    # Samson's k3: how hard a heading error is corrected.
    heading_gain: 8.0  # 1/s; at least 0.001 and at most 1000
    # Share of its offset that the robot makes good per metre.
    approach_gain: 4.0  # 1/m; at least 0.001 and at most 1000
    # Spread of a wheel's speed. It lowers the top speed where noise would use up the margin.
    wheel_noise: 0.01  # share; at least 0 and at most 1
    # Usual time between odometry messages.
    odom_period: 0.05  # s; at least 0.001 and at most 1
    # Time allowed for a request's round trip. More keeps full speed on a slow network, and holds more space.
    grant_latency: 0.2  # s; at least 0 and at most 60
    # Silence of odometry after which the robot is stopped.
    odom_timeout: 0.25  # s; above 0
    # Age of the transform to the map at which the robot is stopped; 0 for any age.
    tf_timeout: 2.0  # s; at least 0
    # Time between status messages while the robot drives and nothing else changes.
    status_period: 0.5  # s; at least 0
    # How long its supervisor must fail to answer before the robot, at rest, obeys another; 0 for never.
    takeover_after: 5.0  # s; at least 0
    # The robot is off the floor, in nobody's way, until its first grant.
    enters: false
    # Clients drive the robot, without routes. It never makes way, and missions queue behind it.
    roams: false
    # The robot is never moved to make way.
    stays_put: false
    # False has the robot's missions planned and judged without the map.
    use_map: true
    # Send TwistStamped in place of Twist.
    stamped: false
    # Frame of the map.
    map_frame: "map"
    # Frame of stamped commands.
    base_frame: "base_link"
    # Full name of the supervisor's node.
    supervisor: "/supervisor"
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
