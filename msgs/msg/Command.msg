# What a client wants of the robot. A client joins the arbiter with its first command.

# Drive at twist.
uint8 VELOCITY=0
# Go straight, or turn on the spot, at rate. Backward and to the right are negative.
uint8 GO=1
uint8 TURN=2
uint8 STOP=3
# Stop, and clear the commands of every client.
uint8 RESET=4
# Want nothing for now, so that others can run.
uint8 RELEASE=5
# The same, and be forgotten.
uint8 LEAVE=6

string client
# From 1, the highest, to 10. One given by the arbiter's set_priority wins over it.
uint8 priority
uint8 kind
geometry_msgs/Twist twist
# In m/s or rad/s.
float64 rate
# The metres or radians after which GO or TURN is done. With 0 it lasts while it is repeated.
float64 amount
