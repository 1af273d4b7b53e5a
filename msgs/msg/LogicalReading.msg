# What a logical sensor reads: the nearest thing that any of its transducers finds.

# None of its transducers has a fresh reading.
uint8 UNKNOWN=0
uint8 FAR=1
uint8 CLOSE=2

# In the robot's base frame.
std_msgs/Header header
string name
uint8 state
# Metres from the robot's rim, give or take the tolerance. +inf if nothing is in range, NaN if unknown.
float64 distance
float64 tolerance
# Radians to the left of straight ahead, from the robot's centre.
float64 bearing
float64 bearing_tolerance
# Seconds since it was measured.
float64 age
# The frame of the transducer or the scanner that measured it.
string source
