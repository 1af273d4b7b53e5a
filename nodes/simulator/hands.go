package simulator

import "github.com/switchyard-ros/switchyard/world/geom"

// Hands does to robots what no message can. Its methods take a robot's place in
// [Config.Robots], and must be called from the simulator's goroutine.
type Hands struct{ simulator *simulator }

// Lock stops a base dead, as a power cut does. The next command moves it again.
func (h *Hands) Lock(robot int) { h.simulator.robots[robot].plant.Lock() }

// Lift takes a robot off the floor and holds it over a place. Its wheels stand still,
// so its odometry knows nothing of that.
func (h *Hands) Lift(robot int, over geom.Pose) {
	r := h.simulator.robots[robot]
	r.plant.Lock()
	r.lifted, r.pose, r.start = true, over, over.Compose(r.truth.Inverse())
}

// PutDown ends Lift, which must have lasted for a [Step].
func (h *Hands) PutDown(robot int) {
	r := h.simulator.robots[robot]
	r.lifted = false
	if r.quirks != nil && r.quirks.amcl != nil {
		r.quirks.amcl.place()
	}
}

// Doubt has the standard deviation of a robot's AMCL tend to some metres, or with zero back to its least.
func (h *Hands) Doubt(robot int, deviation float64) {
	h.simulator.robots[robot].quirks.amcl.doubt = max(deviation*deviation-leastVariance, 0)
}

// Pose returns where a robot truly is.
func (h *Hands) Pose(robot int) geom.Pose { return h.simulator.robots[robot].pose }
