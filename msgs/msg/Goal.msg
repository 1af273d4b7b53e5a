# A place on the map to visit, in metres and radians.

float64 x
float64 y
# Whether to stop there and turn to heading.
bool turn
float64 heading
# Seconds to stay.
float64 dwell
