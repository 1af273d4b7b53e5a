package nets_test

import (
	"fmt"
	"log"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
)

// A cart drives to a goal, and then holds its place for a second.
func Example() {
	net, err := netfile.Parse("cart.yaml", []byte(`
data: {goal: 0}
signals: {position: number}
places:
  order: {input: true}
  done: {output: true}
  idle: 1
  driving: {law: cart, run: drive}
  holding: {law: cart}
transitions:
  start: {from: [order, idle], to: driving}
  arrive: {from: driving, to: holding, when: position >= goal, junction: brake}
  finish: {from: holding, to: [idle, done], after: 1}
`))
	if err != nil {
		log.Fatal(err)
	}
	type job struct{ client string } // rides on the token, for Go's eyes only
	position := 0.0
	player, err := nets.NewPlayer(net, nets.Bindings[job]{
		Numbers: map[string]func() float64{"position": func() float64 { return position }},
		Continuous: map[string]func(*nets.Token[job], time.Duration){
			"drive": func(_ *nets.Token[job], dt time.Duration) { position += dt.Seconds() },
		},
		Junction: map[string]func(*nets.Firing[job]){
			"brake": func(f *nets.Firing[job]) { fmt.Println("braking at", f.Subject().Get("goal")) },
		},
		Fired:  func(f *nets.Firing[job]) { fmt.Println(f.Time, f.Transition.Name) },
		Output: func(place string, t *nets.Token[job]) { fmt.Println(place, "for", t.Object.client) },
	})
	if err == nil {
		err = player.Put("order", job{"line 2"}, nets.Data{"goal": expr.Number(2)})
	}
	for now := time.Duration(0); now < 5*time.Second && err == nil; now += 250 * time.Millisecond {
		err = player.Step(now)
	}
	fmt.Println(player.Marked("idle"), err)
	// Output:
	// 0s start
	// braking at 2
	// 2s arrive
	// 3s finish
	// done for line 2
	// true <nil>
}
