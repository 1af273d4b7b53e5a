package player

import (
	"fmt"
	"strings"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/explore"
	"github.com/switchyard-ros/switchyard/ros"
)

// check refuses a net unless its laws and invariants are proved. A net that can only
// stall gets a warning: it starts no second law.
func check(n *ros.Node, net *nets.Net) error {
	memory := ros.Declare(n, "net_memory", 64, "Most memory for checking the net; one that needs more is refused.", ros.Unit("MiB"), ros.Range(1, 65536), ros.ReadOnly()).Get()
	report, err := explore.Check(net, explore.Options{Memory: int64(memory) << 20})
	if err != nil {
		return fmt.Errorf("%s: %w", net.File, err)
	}
	for _, f := range report.Faults {
		switch f.Kind {
		case explore.Deadlock:
			n.Log().Warn(f.String(), "net", net.File)
		case explore.Unbounded:
			return fmt.Errorf("%s is refused: %v; the check does not see conditions, so set a capacity", net.File, f)
		default:
			return fmt.Errorf("%s is refused: %v", net.File, f)
		}
	}
	if report.Ending != explore.Complete {
		return fmt.Errorf("%s is refused: it has too many markings, over %d, to prove in %d MiB that its control laws exclude each other; lower its capacities or raise net_memory",
			net.File, report.States, memory)
	}
	if len(report.Dead) > 0 {
		n.Log().Warn("transitions that can never fire: "+strings.Join(report.Dead, ", "), "net", net.File)
	}
	return nil
}
