# ros1_bridge_node carries topics to and from ROS 1. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/ros1_bridge:
  ros__parameters:
    # A file of the topics to carry, or a built-in one: base or fleet.
    config: "base"
    # The ROS 1 master, as http://HOST:PORT. If empty, ROS_MASTER_URI.
    master: ""
    # The largest message that is sent to ROS 1 or taken from it.
    max_message_size: 64  # MiB; at least 1 and at most 1024
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
