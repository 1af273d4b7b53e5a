package armrun

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/control/arm/mission"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/nodes/armsim"
	"github.com/switchyard-ros/switchyard/sim/puma"
)

// stroke makes up a mission: a random pose, tool, load and friction, a tilted, curved and
// rippled surface that faces the tool, and a stroke on it that meets a singularity, or none.
func stroke(seed uint64, law string, meets arm.Singularity) *File {
	random := rand.New(rand.NewPCG(seed, 560))
	between := func(low, high float64) float64 { return low + random.Float64()*(high-low) }
	direction := func() r3.Vec {
		return r3.Unit(r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
	}
	which := slices.Index(arm.Singularities[:], meets)
	for {
		var q arm.Joints
		for i := range q {
			q[i] = between(puma.Limits(i))
		}
		if which >= 0 && math.Abs(arm.Factors(q)[which]) > 0.08 {
			continue
		}
		model := arm.Model{Tool: between(0.05, 0.2)}
		middle := model.Forward(q).Tool
		press := middle.Rotation.Z
		along := arm.Screw{Linear: r3.Unit(r3.Cross(press, direction()))}
		beyond := []float64{0, 0.1}[random.IntN(2)] // it ends at the singularity, or passes it
		above := func(along arm.Screw, distance, height float64) arm.Pose {
			return middle.Moved(distance, along).Moved(-height, arm.Screw{Linear: press})
		}
		start, err := model.Inverse(above(along, -0.12, 0.012), q)
		possible := err == nil && arm.Estimate(start, arm.Joints{}, 0.25) == arm.Regular
		// The stroke, and a little above and below it, must be within reach and clear of the stops.
		for height := -0.012; height < 0.031; height += 0.006 {
			at, met := start, false
			for d := -0.12; possible && d < beyond+0.001; d += 0.01 {
				was := at
				at, err = model.Inverse(above(along, d, height), at)
				near := arm.Estimate(at, arm.Joints{}, 0.2)
				possible = err == nil && arm.Beyond(at, 0.15) == 0 && (near == arm.Regular || near == meets) && math.Abs(at[0]-was[0])+math.Abs(at[1]-was[1]) < 0.6 &&
					math.Abs(at[3]-was[3])+math.Abs(at[5]-was[5]) < 2
				met = met || near == meets
			}
			possible = possible && met // and not on another branch, which has no singularity there
		}
		if !possible {
			continue
		}
		to := above(along, beyond, 0).Position
		return &File{
			Name: fmt.Sprint("seed ", seed, ", ", law, ", ", meets), Timeout: time.Minute, Seed: seed, MaxForce: 50, Manager: map[string]any{"tool": model.Tool},
			Plant: armsim.Config{ForceNoise: between(0.02, 0.2), Config: puma.Config{
				Start: start, Tool: model.Tool, Payload: between(0, 1), Wear: between(-0.15, 0.15),
				Surface: &puma.Surface{
					Point: middle.Position, Normal: r3.Unit(r3.Sub(r3.Scale(0.03, direction()), press)), Curvature: between(-0.5, 0.5),
					Ripple: between(0, 0.001), Wavelength: between(0.15, 0.3), Stiffness: 5000 * math.Pow(10, random.Float64()), Friction: between(0, 0.3),
				},
			}},
			Tasks: []mission.Task{{Name: "stroke", Goal: arm.Goal{
				Kind: arm.KindFollow, Target: []float64{to.X, to.Y, to.Z}, Law: law, Force: between(10, 20), Press: []float64{press.X, press.Y, press.Z},
			}}},
		}
	}
}

// compareJumps holds each switch of a run to 5% of its jump with the junction functions off.
// It returns the largest jump of either run.
func compareJumps(t testing.TB, f *File, on *Result) (with, without float64) {
	t.Helper()
	const rounding = 1e-9 // where the old law has nothing to hand over, both jumps are zero
	f.Manager["junctions"] = false
	off := run(t, f).Switches
	for i, s := range on.Switches {
		// After a jump the other run may take another course, and then has no such switch.
		with = max(with, s.Jump)
		if i >= len(off) || off[i].From != s.From || off[i].To != s.To {
			off = nil
			if s.Jump > rounding {
				t.Errorf("%s: %+v jumps", f.Name, s)
			}
			continue
		}
		without = max(without, off[i].Jump)
		if s.Jump > 0.05*off[i].Jump+rounding {
			t.Errorf("%s: %+v jumps; with no junction it is %g", f.Name, s, off[i].Jump)
		}
	}
	if without < 1 {
		t.Errorf("%s: with no junctions the largest jump is %g N·m, so this shows nothing", f.Name, without)
	}
	return with, without
}

func strokes(t testing.TB, count uint64) map[string]float64 {
	figures := map[string]float64{}
	for seed := range count {
		meets := []arm.Singularity{arm.Shoulder, arm.Elbow, arm.Wrist, arm.Regular}[seed%4]
		f := stroke(seed, []string{arm.CHP, arm.CHE}[(seed+seed/4)%2], meets)
		r := run(t, f)
		met := slices.ContainsFunc(r.Switches, func(s Switch) bool { return s.Event == string(meets)+" singularity" })
		if !r.OK || met != (meets != arm.Regular) || r.Goals[0].ForceError > 3 {
			t.Errorf("%s: %+v, %v, %s", f.Name, r.Goals[0], r.Harm, course(r))
			continue
		}
		with, without := compareJumps(t, f, r)
		for name, value := range map[string]float64{
			"N-peak": r.PeakForce, "N-rms": r.Goals[0].ForceError, "mm": 1000 * r.Goals[0].Error, "Nm-jump": with, "Nm-jump-off": without,
			"Nm-wake": slices.MaxFunc(r.Switches, func(a, b Switch) int { return int(math.Copysign(1, a.Wake-b.Wake)) }).Wake,
		} {
			figures[name] = max(figures[name], value)
		}
	}
	return figures
}

// faults breaks the force sensor in mid-stroke. CHE must stop with the surface unharmed, in
// whichever way it breaks. CHP, with the same observers, harms it if the sensor reads zero.
func faults(t testing.TB, count uint64) map[string]float64 {
	figures := map[string]float64{"N-CHP-least": math.Inf(1)}
	for seed := range count {
		broken := func(law, kind string) *Result {
			f := stroke(1000+seed, law, arm.Regular)
			f.Plant.Faults = []armsim.Fault{{Kind: kind, At: 3200 * time.Millisecond, For: time.Hour}}
			r := run(t, f)
			if last := r.Switches[len(r.Switches)-1]; last.From != law || last.Time < 3.2 || r.Goals[0].Outcome != "failed" {
				t.Errorf("%s, %s: %+v after %s", f.Name, kind, r.Goals[0], course(r))
			}
			return r
		}
		for _, kind := range []string{armsim.ForceZero, armsim.ForceStuck, armsim.ForceSilent} {
			r := broken(arm.CHE, kind)
			figures["N-CHE-most"] = max(figures["N-CHE-most"], r.PeakForce)
			if len(r.Harm) > 0 {
				t.Errorf("seed %d, %s: under CHE %s", seed, kind, r.Harm)
			}
		}
		r := broken(arm.CHP, armsim.ForceZero)
		figures["N-CHP-least"] = min(figures["N-CHP-least"], r.PeakForce)
		if len(r.Harm) == 0 {
			t.Errorf("seed %d: under CHP the judge saw no harm in %.0f N", seed, r.PeakForce)
		}
	}
	return figures
}

func TestStrokesOnRandomSurfaces(t *testing.T) {
	testenv.Long(t)
	strokes(t, 3)
}

func TestOnlyCHEIsSafeWhenItsForceLoopFails(t *testing.T) {
	testenv.Long(t)
	faults(t, 1)
}

func report(b *testing.B, experiment func(testing.TB, uint64) map[string]float64, count uint64) {
	var figures map[string]float64
	for b.Loop() {
		figures = experiment(b, count)
	}
	for unit, value := range figures {
		b.ReportMetric(value, unit)
	}
}

func BenchmarkStrokes(b *testing.B)     { report(b, strokes, 80) }
func BenchmarkForceFaults(b *testing.B) { report(b, faults, 40) }
