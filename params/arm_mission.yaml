# arm_mission_node feeds a mission's goals to the arm. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/arm_mission:
  ros__parameters:
    # A mission file of the arm, or an example's name.
    mission: "figure6"
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
