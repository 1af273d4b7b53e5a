# What steered a robot in one step of its behaviour layers.

# The frame is that of odometry.
std_msgs/Header header
Force[] forces
geometry_msgs/Point[<=1] goal
