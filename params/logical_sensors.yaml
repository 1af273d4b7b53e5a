# logical_sensors_node publishes groups of range sensors, each read as one. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/logical_sensors:
  ros__parameters:
    # Radius of the robot, from whose rim distances count.
    radius: 0.3  # m; at least 0 and at most 1000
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
    # Time between readings.
    period: 0.1  # s; at least 0.001 and at most 60
    # Frames of the only transducers and scanners that it reads.
    sensors.front.transducers: [""]
    # It covers from the first, counter-clockwise, to the second; all round if they are equal.
    sensors.front.bearings: [-0.7853981633974483, 0.7853981633974483]  # rad; at least -6.293185307179587 and at most 6.293185307179587
    # What may be nearer than this is close.
    sensors.front.close: 0.5  # m; above 0
    # What is surely further than this is far again; 0 for 1.2 times close.
    sensors.front.far: 0.0  # m; at least 0
    # Frames of the only transducers and scanners that it reads.
    sensors.left.transducers: [""]
    # It covers from the first, counter-clockwise, to the second; all round if they are equal.
    sensors.left.bearings: [0.7853981633974483, 2.356194490192345]  # rad; at least -6.293185307179587 and at most 6.293185307179587
    # What may be nearer than this is close.
    sensors.left.close: 0.5  # m; above 0
    # What is surely further than this is far again; 0 for 1.2 times close.
    sensors.left.far: 0.0  # m; at least 0
    # Frames of the only transducers and scanners that it reads.
    sensors.back.transducers: [""]
    # It covers from the first, counter-clockwise, to the second; all round if they are equal.
    sensors.back.bearings: [2.356194490192345, -2.356194490192345]  # rad; at least -6.293185307179587 and at most 6.293185307179587
    # What may be nearer than this is close.
    sensors.back.close: 0.5  # m; above 0
    # What is surely further than this is far again; 0 for 1.2 times close.
    sensors.back.far: 0.0  # m; at least 0
    # Frames of the only transducers and scanners that it reads.
    sensors.right.transducers: [""]
    # It covers from the first, counter-clockwise, to the second; all round if they are equal.
    sensors.right.bearings: [-2.356194490192345, -0.7853981633974483]  # rad; at least -6.293185307179587 and at most 6.293185307179587
    # What may be nearer than this is close.
    sensors.right.close: 0.5  # m; above 0
    # What is surely further than this is far again; 0 for 1.2 times close.
    sensors.right.far: 0.0  # m; at least 0
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
