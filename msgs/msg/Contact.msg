# The beginning of a time during which a robot overlaps another, or an obstacle.

# The value of other for an obstacle.
int32 WORLD=-1

builtin_interfaces/Time stamp
# Indices into the names of GroundTruth, the smaller first.
int32 robot
int32 other
# Where they touch, in metres.
float64 x
float64 y
# The name of the obstacle, if it is one that is not on the map.
string obstacle
