# All that the supervisor has to say to a robot but for its route. Each grant
# replaces those before it, so losing or repeating one does no harm.

# Counts the robot's grants.
uint64 sequence
# The route that granted and halt are for.
uint64 route
# The robot may drive up to this station.
int64 granted
# Brake now, report HALTED, and never move again on this route.
bool halt
# Brake now, and stay until a grant says otherwise.
bool pause
Standing standing
