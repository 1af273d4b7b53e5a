# gazebo_node places robots in Gazebo on the map, judges them, and plays their scenario. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/gazebo:
  ros__parameters:
    # The scenario file, or the example, that was exported.
    scenario: "warehouse"
    # Whether the export gave a lidar also to robots that have no range sensor.
    lidars: true
    # Play the scenario only once the node /recorder hears every topic.
    await_recorder: false
    # Submit the scenario's missions and events once all robots are up. If false, they stand until given goals.
    play: true
    # Place each robot that has no localizer on the map, by its true pose. Turn it off if AMCL or SLAM does.
    localize: true
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
