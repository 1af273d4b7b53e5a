# communication_node takes orders for the behaviour layers, and answers them. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/communication:
  ros__parameters:
    # How long an order waits for the node behavior before it fails.
    timeout: 5.0  # s; at least 0.1 and at most 3600; live
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
