# The supervisor's answer to a mission.

bool admitted
# If it was: its number, as in Standing, and the length of its route in metres.
uint64 mission
float64 length
# If not: why. The robot then goes on with the mission that it had.
string reason
