# pilot_node maps what a robot senses, and plans and follows paths round it, for the context manager. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/pilot:
  ros__parameters:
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
    # Wait for /map or /obstacles, and plan on them too. False goes by the sensors alone.
    use_map: true
    # Submit goals to the supervisor, for the follower to drive. False steers as a client of the arbiter.
    fleet: false
    # Least room between the rim and an obstacle, for a robot that is alone.
    clearance: 0.03  # m; at least 0.005 and at most 2
    # Room that the envelope keeps from obstacles. In a fleet, the follower's margin counts instead.
    margin: 0.05  # m; at least 0.001 and at most 10
    # Allowance for the error of localisation. An echo this near a wall of the map is of that wall.
    pose_error: 0.0  # m; at least 0 and at most 10
    # How near the robot must come to a goal.
    goal_tolerance: 0.1  # m; at least 0.001 and at most 1000
    # Side of the square round the robot in which nothing is dropped for want of memory.
    map_size: 100.0  # m; at least 5 and at most 400
    # Distance up to which readings are mapped.
    sensor_range: 8.0  # m; at least 0.5 and at most 50
    # Time for which the robot stands with no way before its goal fails.
    patience: 10.0  # s; at least 0 and at most 86400
    # Time for which the supervisor may refuse or strand the robot before its goal fails.
    admission_timeout: 60.0  # s; at least 1 and at most 86400
    # The robot's name in the fleet; if empty, its namespace.
    robot_name: ""
    # Full name of the supervisor's node.
    supervisor: "/supervisor"
    # Name of the context manager whose law this is, if any. Goals then come on ~/go_to_poses, and commands go to it on ~/commands.
    manager: ""
    # Priority at the arbiter; 1 is the highest.
    priority: 5  # at least 1 and at most 10; live
    # Frame of the robot, at the centre of its disc.
    base_frame: "base_link"
    # Topics of sensor_msgs/Range, for each of which the robot waits. [] listens on sonar and infrared without requiring any, and [""] on none.
    range_topics: []
    # Topics of sensor_msgs/LaserScan, for each of which the robot waits. [] listens on scan without requiring any, and [""] on none.
    scan_topics: []
    # Age at which a sensor's latest reading, or odometry, no longer counts.
    sensor_timeout: 1.0  # s; at least 0.01 and at most 60
    # Time for which an echo counts after its beam has lost it.
    echo_memory: 2.0  # s; at least 0 and at most 60
    # Standard deviation of ranges that state no variance.
    range_noise: 0.01  # m; at least 0 and at most 10
    # Distance from the centre within which an echo is of the robot itself.
    self_radius: 0.0  # m; at least 0 and at most 1000
    # Age at which the transform from a goal's frame no longer counts; 0 for any age.
    tf_timeout: 2.0  # s; at least 0; live
    # Frame of the map, and of goals that name none.
    map_frame: "map"
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
