# behavior_node drives to goals among moving obstacles, with no map. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/behavior:
  ros__parameters:
    # Name of the context manager whose law this is, if any. Goals then come on ~/go_to_poses, and commands go to it on ~/commands.
    manager: ""
    # Priority at the arbiter; 1 is the highest.
    priority: 5  # at least 1 and at most 10; live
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
    # Distance between the wheels; 0 for 1.5 radii.
    axle: 0.0  # m; at least 0 and at most 100
    # Speed in the open; 0 for max_speed.
    speed: 0.0  # m/s; at least 0 and at most 1000
    # How near the robot must come to a goal.
    goal_tolerance: 0.1  # m; at least 0.001 and at most 1000
    # How nearly it must face a goal's heading.
    heading_tolerance: 0.05  # rad; at least 0.005 and at most 7
    # Least gap that a course may leave; 0 for 0.12 radii.
    margin: 0.0  # m; at least 0 and at most 100
    # Gap at which things begin to repel and slow the robot; 0 for 1.5 radii.
    safe_distance: 0.0  # m; at least 0 and at most 100
    # How far along its way standing things count; 0 for 3.5 radii and the braking distance.
    look_ahead: 0.0  # m; at least 0 and at most 1000
    # How far ahead moving things count; 0 for 3 s and half the time to turn about.
    horizon: 0.0  # s; at least 0 and at most 60
    # The paper's D of layer 0: how fast errors of place and heading decay.
    motion_decay: 5.0  # 1/s; at least 0.5 and at most 10
    # D of layer 1. The smaller it is, the more the rate of the repulsive force counts.
    avoidance_decay: 4.0  # 1/s; at least 1 and at most 1000
    # D of layer 2, likewise for the attractive force.
    goal_decay: 8.0  # 1/s; at least 4 and at most 1000
    # Time without progress that makes a local minimum; 0 for 2 s and the time to turn about and drive two radii.
    patience: 0.0  # s; at least 0 and at most 3600
    # How far the robot follows one boundary before it gives the goal up.
    escape_limit: 200.0  # m; at least 0.1 and at most 10000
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
    # Whether driving is on. The service of this name sets it too.
    enable_drive: true  # live
    # Whether goal seeking is on. The service of this name sets it too.
    enable_goal: true  # live
    # Whether avoidance is on. The service of this name sets it too.
    enable_avoidance: true  # live
    # Time for which a layer's request counts, unless it states its own.
    request_lifetime: 0.5  # s; at least 0.1 and at most 60; live
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
