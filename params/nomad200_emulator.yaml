# nomad200_emulator_node stands in for a nomad200, between its driver and the simulator. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/emulator:
  ros__parameters:
    # Distance for one count of an infrared. Sources differ, so calibrate it.
    infrared.scale: 0.04064  # m; at least 0.001 and at most 1
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
