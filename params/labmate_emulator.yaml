# labmate_emulator_node stands in for a labmate, between its driver and the simulator. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/emulator:
  ros__parameters:
    # Speed of the emulated serial line.
    baud: 9600  # bit/s; at least 300 and at most 4e+06
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
