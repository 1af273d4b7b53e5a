# localizer_node corrects odometry against the map, by sonar or lidar. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/localizer:
  ros__parameters:
    # Where the robot starts, along the map's x axis.
    x: 0.0  # m
    # Where the robot starts, along the map's y axis.
    y: 0.0  # m
    # Heading at the start, counter-clockwise from the map's x axis.
    heading: 0.0  # rad
    # Standard deviation of x and of y at the start.
    start_error: 0.02  # m; at least 0 and at most 10
    # Standard deviation of the heading at the start.
    start_heading_error: 0.02  # rad; at least 0 and at most 4
    # Standard deviation of odometry's random error of distance, after a metre.
    distance_noise: 0.012  # m; at least 0 and at most 1
    # Standard deviation of odometry's random error of heading, after a metre or a radian.
    turn_noise: 0.015  # rad; at least 0 and at most 1
    # Standard deviation of odometry's steady error in distances, and of that in turns. Both are learnt.
    scale_error: 0.04  # share; at least 0 and at most 0.5
    # Standard deviation of the steady turning that odometry misses. It is learnt.
    veer_error: 0.02  # rad/m; at least 0 and at most 0.5
    # Standard deviation of a mapped surface's place, besides the size of cells.
    map_error: 0.01  # m; at least 0 and at most 1
    # Share of echoes from behind walls at which the robot is lost.
    lost_share: 0.35  # share; at least 0.01 and at most 1
    # The most echoes that one correction uses.
    max_echoes: 96  # echoes; at least 4 and at most 150
    # Odometry that moves faster than this has been reset, and is not followed.
    jump_speed: 10.0  # m/s; at least 0.01 and at most 1000
    # Time between corrections.
    period: 0.2  # s; at least 0.01 and at most 1
    # Time by which the transform is dated ahead, so that tf2 can use it until the next.
    transform_tolerance: 0.3  # s; at least 0 and at most 10
    # Full name of the supervisor's node. Its reports tell which echoes may be from other robots.
    supervisor: "/supervisor"
    # Frame of the map.
    map_frame: "map"
    # Frame of odometry, which it places on the map.
    odom_frame: "odom"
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
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
