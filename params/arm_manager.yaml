# arm_manager_node switches the arm's control laws, as its net says. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/arm_manager:
  ros__parameters:
    # Length from the wrist's centre to the tool's tip.
    tool: 0.1  # m; at least 0 and at most 0.3
    # Force at which a search has found a surface. A rise of five times this stops any other move.
    contact_force: 3.0  # N; at least 0.5 and at most 8
    # Force at which following a surface is given up.
    max_force: 50.0  # N; at least 10 and at most 200
    # How far the tool goes in search of a surface to follow.
    search_depth: 0.05  # m; at least 0.005 and at most 0.5
    # How far the tool is lifted off a surface to pass a singularity.
    clearance: 0.02  # m; at least 0.005 and at most 0.1
    # Angle from a singularity at which a law of the task space is left.
    singularity_margin: 0.12  # rad; at least 0.05 and at most 0.4
    # Time between cycles of a control law, if joint states come that fast.
    period: 0.002  # s; at least 0.0005 and at most 0.004
    # Time without joint states after which the goal is given up.
    watchdog: 0.05  # s; at least 0.01 and at most 0.2
    # Run the junction functions. Turn them off only in simulation, to see the jumps.
    junctions: true
    # Place of the shoulder on the base: x, y and z. Empty if there is no base.
    mount: []  # m
    # Petri net to play: the name of a built-in one, or a YAML file.
    net: "arm"
    # Most memory for checking the net; one that needs more is refused.
    net_memory: 64  # MiB; at least 1 and at most 65536
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
