# context_node takes a robot's goals, and plays the net that chooses its control law. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/context:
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
    # Other supervised robots may share the floor, so no law may leave the granted space.
    fleet: false
    # The robot may use /map and /obstacles.
    use_map: true
    # Recoveries in a row that bring the robot no nearer, before the net tries its last resort.
    max_tries: 4  # count; at least 0 and at most 1000
    # Time in one place, besides that of turning about, after which the robot is stuck.
    stuck_time: 3.0  # s; at least 0.1 and at most 3600
    # How far ahead an encounter with something that moves counts.
    mover_horizon: 3.0  # s; at least 0.1 and at most 60
    # Gap from the robot's rim that makes an encounter.
    mover_gap: 0.3  # m; at least 0 and at most 100
    # Time with no encounter ahead after which it is over.
    calm_time: 1.5  # s; at least 0 and at most 3600
    # How far recovery reverses, where there is room.
    back_off: 0.3  # m; at least 0 and at most 10
    # The robot's name in the fleet; if empty, its namespace.
    robot_name: ""
    # Full name of the supervisor's node.
    supervisor: "/supervisor"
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
    # Petri net to play: the name of a built-in one, or a YAML file.
    net: "base"
    # Most memory for checking the net; one that needs more is refused.
    net_memory: 64  # MiB; at least 1 and at most 65536
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
