# supervisor_node admits missions and grants space, for the whole fleet. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/supervisor:
  ros__parameters:
    # Longest sector. Shorter ones let robots drive closer together, for more messages.
    sector_length: 0.5  # m; at least 0.01 and at most 1000
    # How far a curve may leave the lines between a path's points; 0 keeps corners sharp.
    smoothing: 0.1  # m; at least 0 and at most 100
    # Wait after which nobody new may cut in ahead of a robot.
    patience: 5.0  # s; at least 0
    # Bound on the search of one grant decision.
    effort: 4000  # conflicts; at least 0 and at most 1e+09
    # Move idle robots out of the way of missions with goals.
    make_way: true
    # Robots that are never moved to make way.
    stay_put: []
    # Plan routes away from crowds and oncoming traffic.
    spread: true
    # Plan robots with goals again on their way, where that relieves a jam.
    divert: true
    # Robots whose missions are planned and judged on what the fleet has seen, without the map.
    mapless_robots: []
    # False grants every request, so that robots collide. For simulations only.
    enabled: true
    # Frame that routes are given in.
    map_frame: "map"
    # Admit no mission before /map or /obstacles has come.
    require_map: true
    # Time after starting in which no mission is admitted and no room is granted, so that every robot on the floor has reported.
    startup_wait: 2.0  # s; at least 0
    # How long a mission waits for the map and for its robot's first report.
    ready_timeout: 10.0  # s; at least 0; live
    # File that holds each grant before it is sent, so that missions outlast a restart. If empty, none is kept.
    journal: ""
    # If the journal is damaged, keep it under another name and rebuild from the robots' reports or the other replicas.
    rebuild_journal: false
    # How far the journal may outgrow its snapshot before a new one is taken.
    journal_slack: 1048576  # bytes; at least 1024 and at most 2.68435456e+08
    # Names of all replicas, three or more, the same on each. If empty, this supervisor is alone.
    members: []
    # Which of the members this one is.
    replica: ""
    # With members: the name by which robots and clients know the supervisor, whichever replica leads.
    group: "/supervisor"
    # Silence of the leader after which replicas elect another. Keep it above twice the network's round trip plus a write to disk.
    election_timeout: 0.5  # s; at least 0.05 and at most 60
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
