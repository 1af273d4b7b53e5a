# What a node between the follower and the base does with the follower's commands. The
# driver and the arbiter each latch one on the robot's topic interlocks.

uint8 DRIVER=0
uint8 ARBITER=1

# They pass unchanged.
uint8 OPEN=0
# They are slowed, or another's take their place.
uint8 OVERRIDDEN=1
# They are refused, because they broke off and may now come late.
uint8 LATE=2
# They are refused, for the driver's emergency stop or one of the arbiter's locks.
uint8 LOCKED=3

# A random number for each start of the source's node, and a count of its messages since.
uint64 life
uint64 sequence
uint8 source
uint8 state
# Seconds for which a command stands if no other follows, or 0 if that is not known yet.
float64 timeout
# The arbiter promises a steady stream while the robot moves, so the driver need not wait
# for its whole timeout when that breaks off.
bool steady
