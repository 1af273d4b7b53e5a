# The room that a robot asks for while something else than its follower drives it: a disc
# on the map, for its centre. A radius of zero gives up its room, and leaves it at x, y.
#
# The supervisor answers with the next route, whose room is this one or the one before.
# Until then, the robot stays within both.

# The robot's life, as in Report, and the route that it is on, or zero if it asks for nothing.
uint64 life
uint64 route
float64 x
float64 y
float64 radius
