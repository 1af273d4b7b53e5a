# A straight wall of no thickness, in metres.

float64 x1
float64 y1
float64 x2
float64 y2
