# A place on the map to stop at, in metres and radians.

float64 x
float64 y
# Whether to turn to heading there.
bool turn
float64 heading
# Seconds to stay.
float64 dwell
