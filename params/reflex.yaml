# reflex_node keeps a robot from hitting what it senses. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/reflex:
  ros__parameters:
    # Priority at the arbiter; 1 is the highest.
    priority: 1  # at least 1 and at most 10; live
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
    # Room kept all round the robot; 0 for a tenth of its radius.
    margin: 0.0  # m; at least 0 and at most 100
    # What is nearer is close: at the sides, and ahead beyond the braking distance; 0 for 0.4 of the radius.
    close: 0.0  # m; at least 0 and at most 100
    # How much further off is far again; 0 for half of close.
    hysteresis: 0.0  # m; at least 0 and at most 100
    # Frames of the only transducers and scanners that it reads.
    sensors.left.transducers: [""]
    # It covers from the first, counter-clockwise, to the second; all round if they are equal.
    sensors.left.bearings: [0.7853981633974483, 2.356194490192345]  # rad; at least -6.293185307179587 and at most 6.293185307179587
    # Frames of the only transducers and scanners that it reads.
    sensors.right.transducers: [""]
    # It covers from the first, counter-clockwise, to the second; all round if they are equal.
    sensors.right.bearings: [-2.356194490192345, -0.7853981633974483]  # rad; at least -6.293185307179587 and at most 6.293185307179587
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
