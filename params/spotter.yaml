# spotter_node tells the supervisor of obstacles that are not on the map. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/spotter:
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
    # Distance up to which readings count.
    sensor_range: 8.0  # m; at least 0.5 and at most 50
    # Wait for /map or /obstacles, and leave out their echoes. False reports walls too.
    use_map: true
    # Full name of the supervisor's node.
    supervisor: "/supervisor"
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
