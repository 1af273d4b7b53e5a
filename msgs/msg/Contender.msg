# One of those that the arbiter chooses among.

# "input", "lock" or "client".
string role
string name
# For a client from 1, the highest, to 10. For the others from 0 to 255, the highest.
uint8 priority
# Such as "running", "outranked", "timed out" or "blocked by lock pause".
string state
