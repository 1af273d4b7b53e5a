# A wall, a pillar or a corner: all that lies within radius of a line, in metres.

# Such as "wall 3".
string name
# The line of a pillar or a corner is one point.
Wall line
float64 radius
