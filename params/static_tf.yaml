# static_tf_node publishes a fixed transform, in place of a localiser. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/static_tf:
  ros__parameters:
    # Frame that the pose is given in.
    parent: "map"
    # Frame that the pose places.
    child: "odom"
    # Place of the child along the parent's x axis.
    x: 0.0  # m; live
    # Place of the child along the parent's y axis.
    y: 0.0  # m; live
    # Turn of the child, counter-clockwise.
    heading: 0.0  # rad; live
    # Take initialpose, and move the child, which is the frame of odom, so that the robot stands there.
    movable: true
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
