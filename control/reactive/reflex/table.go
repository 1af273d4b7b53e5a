package reflex

// Action is an entry of Table 1.
type Action uint8

// The actions. None is the table's dash.
const (
	None Action = iota
	Stop
	GoForward
	GoBackward
	TurnLeft
	TurnRight
	TurnEither
)

// String returns the paper's name of the action.
func (a Action) String() string {
	return [...]string{"-", "STOP", "GO-FRWD", "GO-BKWD", "TURN-LEFT", "TURN-RIGHT", "TURN-L/R"}[a]
}

// Close says which of the four logical sensors find something close.
type Close struct{ Left, Right, Front, Back bool }

// table has the rows in the paper's order, and the columns FORWARD and BACKWARD. The
// paper heads its first two columns right and left, which turns the robot toward the
// close side. Here they are left and right.
var table = [16][2]Action{
	{Stop, Stop},             // c c c c
	{GoBackward, None},       // c c c f
	{None, GoForward},        // c c f c
	{None, None},             // c c f f
	{TurnRight, TurnLeft},    // c f c c
	{TurnRight, TurnLeft},    // c f c f
	{TurnRight, TurnLeft},    // c f f c
	{TurnRight, TurnLeft},    // c f f f
	{TurnLeft, TurnRight},    // f c c c
	{TurnLeft, TurnRight},    // f c c f
	{TurnLeft, TurnRight},    // f c f c
	{TurnLeft, TurnRight},    // f c f f
	{TurnEither, TurnEither}, // f f c c
	{TurnEither, None},       // f f c f
	{None, TurnEither},       // f f f c
	{None, None},             // f f f f
}

// Table looks up the paper's decision function.
func Table(c Close, backward bool) Action {
	row := 0
	for _, isClose := range []bool{c.Left, c.Right, c.Front, c.Back} {
		row *= 2
		if !isClose {
			row++
		}
	}
	if backward {
		return table[row][1]
	}
	return table[row][0]
}
