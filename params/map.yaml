# map_node publishes a map file, or a scenario's world. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/map_server:
  ros__parameters:
    # A map_server YAML file, a Moving AI map or an SDF world. Set this or scenario.
    map: ""
    # A scenario file or an example's name, whose world is the map.
    scenario: ""
    # Frame that the world is given in.
    map_frame: "map"
    # Publish volatile at this period, as some mappers do; 0 publishes once, latched.
    period: 0.0  # s; at least 0 and at most 3600
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
