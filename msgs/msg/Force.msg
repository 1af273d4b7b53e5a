# One of the things that steer a robot under the behaviour layers.

# Toward the goal, or the boundary that stands in for it. Its size is 1.
uint8 ATTRACTION=0
# Away from source. Its size is 1 at a gap of half of look_ahead, and falls with the square of the gap.
uint8 REPULSION=1
# What a user's layer asks for. Its size is the weight.
uint8 REQUEST=2
# The outcome: the heading at which the forces balance. Its size is the share of the cruising speed.
uint8 COURSE=3

uint8 kind
# Of a request.
string layer
geometry_msgs/Vector3 vector
# Of a repulsion: the point that repels.
geometry_msgs/Point source
