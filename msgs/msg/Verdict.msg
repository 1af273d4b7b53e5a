# The supervisor's answer to a mission.

bool admitted
# If it was: its number, as in Standing, and the length of its route in metres.
uint64 mission
float64 length
# If not: why. The robot then goes on with the mission that it had.
string reason
# The kind of that reason, for programs, such as "no_way". For a mission that was admitted it is
# empty, or "queued" if the mission has to wait for its route, whose length is then not known.
string code
