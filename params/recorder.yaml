# recorder_node records all topics in a rosbag2 folder. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/recorder:
  ros__parameters:
    # The folder, which must be new or empty; if not given, a dated one in the working folder.
    bag: ""
    # Regular expression; if given, only topics with a match are recorded.
    include: ""
    # Regular expression; topics with a match are not recorded.
    exclude: ""
    # Longest time between two chunks, and so about the most that a kill loses.
    flush_period: 1.0  # s; at least 0.01 and at most 3600
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
