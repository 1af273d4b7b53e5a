# Where a robot is being touched.

std_msgs/Header header
# Radians to the left of straight ahead, one for each contact. Empty if there is none.
float64[] bearings
