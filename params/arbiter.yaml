# arbiter_node decides whose commands reach the driver, and keeps them within the braking envelope. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/arbiter:
  ros__parameters:
    # Use TwistStamped in place of Twist on a topic until its peers show their type.
    stamped: false
    # Frame of the robot, at the centre of its disc, and of stamped commands.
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
    # Slow every command so that the robot can stop in time. Off by default in twist_mux mode.
    envelope.enabled: true  # live
    # Stop before what is on /map and /obstacles.
    envelope.map: true  # live
    # Stop before what scanners, sonars and infrareds find.
    envelope.sensors: true  # live
    # Keep a supervised robot within the space that it is granted.
    envelope.grant: true  # live
    # Radius of a disc that covers the robot.
    envelope.radius: 0.3  # m; at least 0.001 and at most 1000
    # Braking that the base can be trusted with.
    envelope.max_accel: 1.0  # m/s²; at least 0.001 and at most 1000
    # Greatest change of the turn rate.
    envelope.max_turn_accel: 8.0  # rad/s²; at least 0.001 and at most 1000
    # Speed that the driver cuts commands to; 0 if unknown.
    envelope.max_speed: 0.0  # m/s; at least 0 and at most 1000
    # Turn rate that the driver cuts commands to; 0 if unknown.
    envelope.max_turn_rate: 0.0  # rad/s; at least 0 and at most 1000
    # Time from a command until the base acts on it.
    envelope.command_delay: 0.05  # s; at least 0 and at most 5
    # Longest time for which a command is not judged again.
    envelope.period: 0.06  # s; at least 0.005 and at most 1
    # Room to keep from things.
    envelope.margin: 0.01  # m; at least 0 and at most 10
    # Room to keep instead where that is more, as a share of the way to rest.
    envelope.slack: 0.05  # share; at least 0 and at most 0.5
    # Spread of a wheel's speed. The robot brakes earlier for it.
    envelope.wheel_noise: 0.01  # share; at least 0 and at most 1
    # How far the robot may leave its route; 0 for the follower's margin plus its pose_error.
    envelope.grant_margin: 0.0  # m; at least 0 and at most 1000
    # Top speed in a direction in which none of the robot's sensors looks.
    envelope.blind_speed: 0.3  # m/s; at least 0 and at most 1000
    # Distance within which what a scanner has found is remembered.
    envelope.memory: 3.0  # m; at least 0 and at most 100
    # Width of the thinnest thing that must not be forgotten between two beams.
    envelope.thinnest: 0.02  # m; at least 0.001 and at most 10
    # How much of amcl_pose's error to allow for.
    envelope.sigmas: 2.0  # standard deviations; at least 0 and at most 10
    # The most that is allowed for amcl_pose's error.
    envelope.max_pose_error: 0.25  # m; at least 0 and at most 10
    # Age of odometry at which the robot is stopped.
    envelope.odom_timeout: 0.5  # s; at least 0.01 and at most 60
    # Age of the transform to the map at which the robot is stopped; 0 for any age.
    envelope.tf_timeout: 2.0  # s; at least 0 and at most 3600
    # The robot shares its floor, so it stands until the supervisor has placed it.
    envelope.fleet: false
    # Frame of the map.
    envelope.map_frame: "map"
    # The input that is trusted to steer along the route.
    envelope.follower: "follower"
    # Topics of sensor_msgs/Range, for each of which the robot waits. [] listens on sonar and infrared without requiring any, and [""] on none.
    envelope.range_topics: []
    # Topics of sensor_msgs/LaserScan, for each of which the robot waits. [] listens on scan without requiring any, and [""] on none.
    envelope.scan_topics: []
    # Age at which a sensor's latest reading, or odometry, no longer counts.
    envelope.sensor_timeout: 1.0  # s; at least 0.01 and at most 60
    # Time for which an echo counts after its beam has lost it.
    envelope.echo_memory: 2.0  # s; at least 0 and at most 60
    # Standard deviation of ranges that state no variance.
    envelope.range_noise: 0.01  # m; at least 0 and at most 10
    # Distance from the centre within which an echo is of the robot itself.
    envelope.self_radius: 0.0  # m; at least 0 and at most 1000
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
