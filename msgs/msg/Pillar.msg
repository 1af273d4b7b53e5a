# A round obstacle, in metres.

float64 x
float64 y
float64 radius
