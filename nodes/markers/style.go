package markers

import "github.com/switchyard-ros/switchyard/msgs/std_msgs"

type colour = std_msgs.ColorRGBA

func rgb(hex uint32) colour {
	return colour{R: float32(hex>>16) / 255, G: float32(hex>>8&0xff) / 255, B: float32(hex&0xff) / 255, A: 1}
}

// The colours suit a white floor, as rviz draws a map.
var (
	white    = rgb(0xffffff)
	ink      = rgb(0x22262b)
	faintInk = rgb(0x555c66)
	obstacle = rgb(0x454b54)
	unsure   = rgb(0x9aa1ab)
	alarm    = rgb(0xd00016)
	veil     = colour{R: 1, G: 1, B: 1, A: 0.85}

	freeColour    = rgb(0xd3d8df)
	grantedColour = rgb(0x7ddc8c)
	heldColour    = rgb(0xffc23d)

	activeColour   = rgb(0xff7a00)
	followedColour = rgb(0xd000c0)

	pullColour    = rgb(0x0a9a3c)
	requestColour = rgb(0x9146b8)
	courseColour  = rgb(0x1040e0)
)

// palette keeps clear of the colours of sectors and of alarm.
var palette = [...]colour{rgb(0x1f6fb8), rgb(0x9146b8), rgb(0x0e9aad), rgb(0xcf4a94), rgb(0x8a5a35), rgb(0x34399c), rgb(0xd9660b), rgb(0x52707d)}

// Heights in metres, which decide what covers what when seen from above.
const (
	floorLevel   = -0.03
	freeLevel    = 0.01
	grantedLevel = 0.02
	heldLevel    = 0.03
	pathLevel    = 0.05
	wallHeight   = 0.3
	plateLevel   = 0.31
	markLevel    = 0.32
	echoLevel    = 0.34
	bodyHeight   = 0.36
	arrowLevel   = 0.4
	textLevel    = 0.7
)

// crowd is the most robots, or waits, for which every detail is written out. Beyond it
// only those of the chosen robot are.
const crowd = 12
