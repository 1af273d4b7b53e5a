# markers_node draws the fleet for rviz, and passes its goals and poses on. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/markers:
  ros__parameters:
    # Frame that everything is drawn in.
    map_frame: "map"
    # Full name of the supervisor's node.
    supervisor: "/supervisor"
    # Topics of sensor_msgs/Range under each robot.
    range_topics: ["sonar", "infrared"]
    # Topics of sensor_msgs/LaserScan under each robot.
    scan_topics: ["scan"]
    # Height of a robot's name; 0 to suit the size of the map.
    text_size: 0.0  # m; at least 0 and at most 100; live
    # How often robots are drawn. Scans, sectors and paths are drawn less often.
    rate: 10.0  # Hz; at least 0.001 and at most 100
    # Name or namespace of the robot that gets goals and poses. Publish Point sets it. If empty, a lone robot does.
    robot: ""  # live
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
