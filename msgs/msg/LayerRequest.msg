# What a user's layer asks of the behaviour arbitration. It replaces that layer's last request.

# The frame of heading. With none, it is the robot's own as the request arrives. The stamp is not read.
std_msgs/Header header
string layer
# Radians. A weight of 1 counts as much as the goal does, 0 asks nothing, and 100 is the most.
float64 heading
float64 heading_weight
# In m/s, not negative. A weight of 1 counts as much as the cruising speed does.
float64 speed
float64 speed_weight
# Seconds for which it counts, up to 60; 0 for the node's request_lifetime.
float64 lifetime
