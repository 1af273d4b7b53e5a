# All that the supervisor has to say to a robot but for its route. Each grant
# replaces those before it, so losing or repeating one does no harm.

# Who speaks. The fleet is a random number that a supervisor makes with its journal
# and shares with its replicas. The epoch grows with each new leader or restart.
uint64 fleet
uint64 epoch
# The life in the robot's latest report. A follower ignores what is for another.
uint64 life
# Grows with each grant. Grants are ordered by epoch, and then by sequence.
uint64 sequence
# The route that granted and halt are for.
uint64 route
# The robot may drive up to this station.
int64 granted
# How far from its route any part of the robot may be, and how often that has changed. It falls
# only when the robot asks for less, which then uses no more until resizes has moved on.
float64 inflated_radius
uint64 resizes
# The shape, as in Report, for which the granted stations are clear of walls.
float64 stretch_x
float64 stretch_y
# Brake now, report HALTED, and never move again on this route.
bool halt
# Brake now, and stay until a grant says otherwise.
bool pause
Standing standing
# The route is for making way, so nobody near the robot expects it to drive off.
bool makes_way
# A robot that stands where this one asks for room, with its margin. The radius is zero if none does.
Pillar in_the_way
# How many robots are on the floor.
uint32 fleet_size
