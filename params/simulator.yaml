# simulator_node simulates a scenario's bases, and plays its missions. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/simulator:
  ros__parameters:
    # A scenario file, or an example's name.
    scenario: "warehouse"
    # Submit the scenario's missions and events once all robots are up. If false, they stand until given goals.
    play: true
    # Publish on /tf_static the odometry frame of each robot that has no localizer. Turn it off if another node does.
    localize: true
    # Publish /clock at up to this speed; 0 for no /clock. Every node then needs use_sim_time.
    speed: 0.0  # times real time; at least 0 and at most 1000
    # Play the scenario only once the node /recorder hears every topic.
    await_recorder: false
    # Frame that ground truth is given in.
    map_frame: "map"
    # Publish a robot's frames on its own tf and tf_static, in place of /tf and /tf_static.
    split_tf: false
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
