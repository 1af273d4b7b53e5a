# What the arbiter did with a client's command.

uint8 ACCEPTED=0
uint8 REJECTED=1
# It was running, and has been cleared.
uint8 PREEMPTED=2
# A GO or TURN has covered its amount.
uint8 DONE=3

builtin_interfaces/Time stamp
Command command
uint8 verdict
# The client, input or lock that holds the robot.
string winner
# Why it was rejected or preempted.
string reason
