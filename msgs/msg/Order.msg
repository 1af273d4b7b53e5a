# A command to a robot's behaviour layers, from a user or from another robot.

# Go to goal, in place of any other.
uint8 MOVE_TO=1
# Let the robot drive, or hold it. It keeps its goal.
uint8 START=2
uint8 STOP=3
# Switch layer on or off.
uint8 ENABLE=4
uint8 DISABLE=5
# Drop the goal.
uint8 CANCEL=6
# Only answer.
uint8 REPORT=7

# Both come back in each answer. An order that repeats them is answered again and not run again, unless id is 0.
string sender
uint32 id
uint8 kind
Goal goal
# Of the goal; empty for the map frame.
string frame
# "drive", "goal" or "avoidance".
string layer
