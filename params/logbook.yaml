# logbook_node keeps chosen topics on disk, with their time and place. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/logbook:
  ros__parameters:
    # Frame of the map.
    map_frame: "map"
    # Frame of odometry, for a robot that publishes it only on tf.
    odom_frame: "odom"
    # Frame of the robot, for one that publishes its odometry only on tf.
    base_frame: "base_link"
    # Age at which odometry or a transform no longer gives the place; 0 for any age.
    tf_timeout: 2.0  # s; at least 0; live
    # The log, which is appended to; if empty, NAMESPACE.logbook in the working folder.
    file: ""
    # Topics to keep, of any type.
    topics: ["odom"]
    # Least time between two entries of a topic; 0 keeps every message.
    period: 0.0  # s; at least 0; live
    # Time between writes to the disk, and so the most that a kill or a power cut loses.
    sync_period: 0.5  # s; at least 0.01 and at most 60
    # Size of the file at which logging stops.
    max_size: 1000.0  # MB; at least 0.001 and at most 1e+06
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
