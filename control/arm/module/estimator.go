package module

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

// Rule looks at the latest measurements, and returns an event if there is one.
type Rule[E any] func() (event E, detected bool)

// Estimator is an observation module. With a rule that computes a model it is the paper's
// event estimator, and with one that watches a threshold its event generator.
type Estimator[E any] struct {
	player *nets.Player[Rule[E]]
	stamp  time.Duration
	event  E
}

// NewEstimator returns a module that is not armed. net is [EstimatorNet].
func NewEstimator[E any](net *nets.Net, notify func(E)) (e *Estimator[E], err error) {
	type token = nets.Token[Rule[E]]
	e = &Estimator[E]{}
	e.player, err = nets.NewPlayer(net, nets.Bindings[Rule[E]]{
		Numbers: map[string]func() float64{"stamp": func() float64 { return e.stamp.Seconds() }},
		Continuous: map[string]func(*token, time.Duration){"estimate": func(t *token, _ time.Duration) {
			var detected bool
			e.event, detected = t.Object()
			t.Set("detected", expr.Bool(detected))
		}},
		Output: func(string, *token) { notify(e.event) },
	})
	return e, err
}

// Arm makes the module apply a rule once a period, until that detects its event.
func (e *Estimator[E]) Arm(rule Rule[E], period, stamp time.Duration) error {
	if err := e.Disarm(); err != nil {
		return err
	}
	e.stamp = stamp
	return e.request("arm", rule, nets.Data{"period": expr.Number(period.Seconds())})
}

// Disarm stops the module.
func (e *Estimator[E]) Disarm() error { return e.request("disarm", nil, nil) }

func (e *Estimator[E]) request(place string, rule Rule[E], data nets.Data) error {
	if err := e.player.Put(place, rule, data); err != nil {
		return err
	}
	return e.player.Settle(e.stamp)
}

// Armed reports whether the module is looking for its event.
func (e *Estimator[E]) Armed() bool { return !e.player.Marked("idle") }

// Step applies the rule, if the module is armed and the measurement with that stamp is due.
func (e *Estimator[E]) Step(stamp time.Duration) error {
	e.stamp = stamp
	return e.player.Step(stamp)
}
