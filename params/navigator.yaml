# navigator_node drives a robot to its goals from constraint to constraint; it needs the monitor. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/navigator:
  ros__parameters:
    # Name of the context manager whose law this is, if any. Goals then come on ~/go_to_poses, and commands go to it on ~/commands.
    manager: ""
    # Priority at the arbiter; 1 is the highest.
    priority: 5  # at least 1 and at most 10; live
    # Age at which the transform from a goal's frame no longer counts; 0 for any age.
    tf_timeout: 2.0  # s; at least 0; live
    # Frame of the map, and of goals that name none.
    map_frame: "map"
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
    # Gap from the robot's rim that it must always be able to stop short of.
    margin: 0.01  # m; at least 0 and at most 10
    # Gap at which the robot follows walls and rounds corners, where there is room.
    stand_off: 0.2  # m; at least 0 and at most 10
    # How far a constraint may lie in front of the grid cells that it covers.
    map_tolerance: 0.1  # m; at least 0 and at most 10
    # Allow for command_delay and odom_period in the constraints. Off is unsafe, and is for comparison.
    delay_term: true
    # Let constraints depend on velocity. Off leaves only position, and is for comparison.
    velocity_constraints: true
    # Usual time between odometry messages.
    odom_period: 0.05  # s; at least 0.001 and at most 1
    # Silence of odometry after which the robot is stopped.
    odom_timeout: 0.25  # s; above 0
    # Two standard deviations of amcl_pose at which the robot counts as lost.
    max_pose_error: 1.0  # m; at least 0.001 and at most 1000
    # How near the robot must come to a goal.
    goal_tolerance: 0.1  # m; at least 0.001 and at most 1000
    # Silence of the monitor after which the robot is stopped.
    monitor_timeout: 0.5  # s; at least 0.15 and at most 60
    # States to pass on the way to the next goal, such as "wall 3" or "pillar 1 left". The search finds the rest.
    sequence: []  # live
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
