# A piece of a circle, or of a line if its curvature is zero.

# Where it starts, and its direction there, in metres and radians.
float64 x
float64 y
float64 heading
# In 1/m, positive to the left.
float64 curvature
float64 length
