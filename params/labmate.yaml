# labmate_node drives a LABMATE, by an encoding of Switchyard's own. These are its defaults.
# Copy what you change into a file of your own. Those marked "live" can be set while it runs.
# Written from the code by: go generate ./cmd/switchyard
/**/driver:
  ros__parameters:
    # Where the base is: tcp://HOST:PORT, a serial device, or ros for an emulator on link/to_base and link/from_base.
    port: ""
    # Speed of the serial line.
    baud: 9600  # bit/s; at least 300 and at most 4e+06
    # Confirm that the device on port speaks Switchyard's made-up encoding. A real LABMATE does not.
    device_speaks_switchyard_encoding: false
    # Time from one command and reply to the next.
    poll_period: 0.05  # s; at least 0.005 and at most 5
    # Silence after which the base stops by itself, as when the driver dies.
    watchdog: 0.5  # s; at least 0.05 and at most 30
    # Distance between the drive wheels.
    wheel_separation: 0.34  # m; above 0
    # Top speed of a wheel's rim, which driving and turning share. 0 is no limit.
    max_wheel_speed: 1.0  # m/s; at least 0; live
    # Top speed, forward or back.
    max_speed: 0.8  # m/s; above 0; live
    # Top rate of turn.
    max_turn_rate: 1.0  # rad/s; above 0; live
    # Time without a command after which the base is stopped.
    timeout: 0.5  # s; at least 0.001; live
    # Frame that odometry is given in.
    odom_frame: "odom"
    # Frame of the robot.
    base_frame: "base_link"
    # Publish the odometry on /tf too, unless the base or a filter does.
    publish_tf: true
    # Expect TwistStamped on cmd_vel. If false, the type is that of the publishers.
    stamped: false
    # Make a new bumper hit an emergency stop, and refuse to push against a pressed bumper.
    bumper_stop: true  # live
    # x, y and heading of each sensor on the base, in the order of their numbers.
    sonar.mounts: [0.2974334584121431, 0.039157857666015476, 0.13089969389957473, 0.27716385975338603, 0.11480502970952693, 0.39269908169872414, 0.23800600208737055, 0.18262842870261617, 0.6544984694978735, 0.1826284287026162, 0.23800600208737055, 0.9162978572970231, 0.11480502970952694, 0.27716385975338603, 1.1780972450961724, 0.03915785766601545, 0.29743345841214314, 1.439896632895322, -0.039157857666015476, 0.2974334584121431, 1.7016960206944713, -0.11480502970952691, 0.27716385975338603, 1.9634954084936207, -0.18262842870261609, 0.2380060020873706, 2.22529479629277, -0.23800600208737047, 0.18262842870261625, 2.4870941840919194, -0.27716385975338603, 0.11480502970952694, 2.748893571891069, -0.2974334584121431, 0.039157857666015594, 3.010692959690218, -0.29743345841214314, -0.03915785766601546, -3.0106929596902186, -0.27716385975338603, -0.11480502970952694, -2.748893571891069, -0.23800600208737058, -0.1826284287026161, -2.48709418409192, -0.1826284287026162, -0.23800600208737055, -2.2252947962927703, -0.11480502970952702, -0.277163859753386, -1.9634954084936211, -0.039157857666015414, -0.29743345841214314, -1.7016960206944711, 0.03915785766601545, -0.29743345841214314, -1.439896632895322, 0.11480502970952682, -0.2771638597533861, -1.1780972450961729, 0.18262842870261625, -0.23800600208737047, -0.9162978572970228, 0.2380060020873705, -0.18262842870261622, -0.6544984694978737, 0.277163859753386, -0.11480502970952705, -0.3926990816987246, 0.2974334584121431, -0.0391578576660157, -0.13089969389957545]  # m, m, rad; at least -10 and at most 10
    # Height of the sensors above the base frame.
    sonar.height: 0.4  # m
    # Full width of a beam.
    sonar.cone: 0.4363323129985824  # rad; at least 0 and at most 3.141592653589793
    # Shortest distance that a sensor measures.
    sonar.min_range: 0.15  # m; at least 0
    # Longest distance at which a sensor sees.
    sonar.max_range: 6.0  # m; above 0
    # Standard deviation of a reading.
    sonar.sigma: 0.02  # m; at least 0
    # x, y and heading of each sensor on the base, in the order of their numbers.
    infrared.mounts: [0.3, 0.0, 0.0, 0.21213203435596426, 0.21213203435596423, 0.7853981633974483, 0.000000000000000018369701987210273, 0.3, 1.5707963267948966, -0.21213203435596423, 0.21213203435596426, 2.356194490192345, -0.3, 0.000000000000000036739403974420546, 3.141592653589793, -0.21213203435596423, -0.21213203435596426, -2.356194490192345, 0.000000000000000018369701987210273, -0.3, -1.5707963267948966, 0.21213203435596426, -0.21213203435596423, -0.7853981633974483]  # m, m, rad; at least -10 and at most 10
    # Height of the sensors above the base frame.
    infrared.height: 0.32  # m
    # Full width of a beam.
    infrared.cone: 0.08726646259971647  # rad; at least 0 and at most 3.141592653589793
    # Longest distance at which a sensor sees.
    infrared.max_range: 0.4  # m; above 0
    # Standard deviation of a reading.
    infrared.sigma: 0.02  # m; at least 0
    # Take the time from /clock.
    use_sim_time: false
    # Become active without waiting for a lifecycle manager.
    autostart: true
