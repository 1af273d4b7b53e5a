# A fleet, watched in ROS 1 rviz. A * stands for each robot's namespace.
topics:
  - {topic: /markers/*, type: visualization_msgs/MarkerArray, direction: to_ros1}
  - {topic: /markers/map, type: visualization_msgs/MarkerArray, direction: to_ros1, latched: true}
  - {topic: /map, type: nav_msgs/OccupancyGrid, direction: to_ros1}
  - {topic: /clock, type: rosgraph_msgs/Clock, direction: to_ros1}
  - {topic: /diagnostics, type: diagnostic_msgs/DiagnosticArray, direction: to_ros1}
  - {topic: /*/odom, type: nav_msgs/Odometry, direction: to_ros1}
  - {topic: /*/scan, type: sensor_msgs/LaserScan, direction: to_ros1}
  - {topic: /*/sonar, type: sensor_msgs/Range, direction: to_ros1}
  - {topic: /*/plan, type: nav_msgs/Path, direction: to_ros1, latched: true}

  # Robots may share the frames' topics, or have their own.
  - {topic: /tf, type: tf2_msgs/TFMessage, direction: to_ros1}
  - {topic: /tf_static, type: tf2_msgs/TFMessage, direction: to_ros1}
  - {topic: /*/tf, ros1: /tf, type: tf2_msgs/TFMessage, direction: to_ros1}
  - {topic: /*/tf_static, ros1: /tf_static, type: tf2_msgs/TFMessage, direction: to_ros1}

  # rviz's tools.
  - {topic: /goal_pose, ros1: /move_base_simple/goal, type: geometry_msgs/PoseStamped, direction: from_ros1}
  - {topic: /initialpose, type: geometry_msgs/PoseWithCovarianceStamped, direction: from_ros1}
  - {topic: /clicked_point, type: geometry_msgs/PointStamped, direction: from_ros1}
  - {topic: /*/goal_pose, type: geometry_msgs/PoseStamped, direction: from_ros1}
