# A ROS 1 base, driven by the node "unicycle". Copy this file, and change the names under "ros1".
topics:
  - {topic: base/cmd_vel, ros1: /cmd_vel, type: geometry_msgs/Twist, direction: to_ros1}
  - {topic: base/odom, ros1: /odom, type: nav_msgs/Odometry, direction: from_ros1}
  - {topic: scan, ros1: /scan, type: sensor_msgs/LaserScan, direction: from_ros1}
  - {topic: base/sonar, ros1: /sonar, type: sensor_msgs/Range, direction: from_ros1}

  # Frames and the map. If ROS 1 has the base on /tf, give the driver publish_tf:=false.
  - {topic: /tf, type: tf2_msgs/TFMessage, direction: both}
  - {topic: /tf_static, type: tf2_msgs/TFMessage, direction: both}
  - {topic: /map, type: nav_msgs/OccupancyGrid, direction: both}
  - {topic: amcl_pose, ros1: /amcl_pose, type: geometry_msgs/PoseWithCovarianceStamped, direction: from_ros1}

  # What an operator sends and sees.
  - {topic: goal_pose, ros1: /move_base_simple/goal, type: geometry_msgs/PoseStamped, direction: from_ros1}
  - {topic: initialpose, ros1: /initialpose, type: geometry_msgs/PoseWithCovarianceStamped, direction: from_ros1}
  - {topic: cmd_vel_teleop, ros1: /cmd_vel_teleop, type: geometry_msgs/Twist, direction: from_ros1}
  - {topic: emergency_stop, ros1: /emergency_stop, type: std_msgs/Bool, direction: from_ros1, latched: true}
  - {topic: emergency_stopped, ros1: /emergency_stopped, type: std_msgs/Bool, direction: to_ros1, latched: true}
  - {topic: plan, ros1: /plan, type: nav_msgs/Path, direction: to_ros1, latched: true}
  - {topic: /diagnostics, type: diagnostic_msgs/DiagnosticArray, direction: to_ros1}

  # For a simulated base, with use_sim_time:=true.
  # - {topic: /clock, type: rosgraph_msgs/Clock, direction: from_ros1}
