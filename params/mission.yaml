# mission_node takes one robot's goals from rviz and from actions. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/mission:
  ros__parameters:
    # The robot's name in the fleet; if empty, its namespace.
    robot_name: ""
    # How long a goal that cannot be admitted is tried with other robots' later goals, as a swap of places needs.
    gather: 2.0  # s; at least 0 and at most 60; live
    # How long a goal waits for a supervisor to appear.
    supervisor_timeout: 10.0  # s; above 0; live
    # Age at which the transform from a goal's frame no longer counts; 0 for any age.
    tf_timeout: 2.0  # s; at least 0; live
    # Frame of the map, and of goals that name none.
    map_frame: "map"
    # Full name of the supervisor's node.
    supervisor: "/supervisor"
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
