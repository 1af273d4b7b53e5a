# A station at which a robot comes to rest before it goes on.

int64 station
# Whether it turns to heading there.
bool turn
float64 heading
# Seconds that it stays.
float64 dwell
