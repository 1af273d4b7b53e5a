# What the supervisor knows of a robot.

string name
string robot_namespace
# Its last reported pose, and the seconds since that report.
float64 x
float64 y
float64 heading
float64 silence
# It holds stations released to granted.
int64 released
int64 granted
Standing standing
