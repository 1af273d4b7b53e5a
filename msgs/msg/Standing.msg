# How a robot's latest mission stands.

uint8 NO_MISSION=0
uint8 ACTIVE=1
# A robot has stopped for good in its way. It goes on once that one has moved.
uint8 STRANDED=2
uint8 DONE=3
uint8 CANCELLED=4
uint8 FAILED=5

uint8 NOT_WAITING=0
# Another robot holds the space ahead.
uint8 FOR_SPACE=1
# The space is free, but entering it now could end in a deadlock.
uint8 AVOIDING_DEADLOCK=2
# A robot that has waited longer goes first, or one that its mission queues behind.
uint8 FOR_TURN=3
# An obstacle that is not on the map stands on its route.
uint8 FOR_OBSTACLE=4

# As in the mission's Verdict.
uint64 mission
uint8 progress
uint8 cause
# The robot that it waits for.
string waits_for
# In words, why it waits or why the mission ended.
string reason
# The kind of that reason, for programs, such as "space" or "queued". It is empty if the reason is.
string code
# Whom it makes way for, once its own mission is done.
string makes_way_for
