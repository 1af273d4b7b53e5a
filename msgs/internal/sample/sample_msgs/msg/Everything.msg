# One of each thing that a definition can have.

uint8 MASK=0x0f
string GREETING = "it's #1"  # A hash in quotes starts no comment.
float32 FAR=inf

# Whether it is on.
bool on true
byte raw 7
char letter 65
int8 i8 -8
int16 i16 -16
uint16 u16 16
int32 i32 -32
uint32 u32 32
int64 i64 -64
uint64 u64 18446744073709551615
float32 f32 1.5
float64 f64 -2.5e-3
string<=5 type_name 'a "b"'
bool[2] flags [true, false]
int16[<=3] few [1, -2]
float64[] none
string<=3[] words ["a,b", c]
Nothing[] nothings
geometry_msgs/Quaternion[2] turns
