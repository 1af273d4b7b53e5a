package spec

import (
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const maxFaults = 10_000

var (
	faultKinds   = []string{string(Network), string(Partition), string(Silence), string(Crash), string(Overload), string(Doubt), string(Carry), string(Remove), string(SecondSupervisor)}
	faultOptions = []string{"from", "to", "only", "mid_write", "journal", "late", "deviation"}
	optionsOf    = map[FaultKind][]string{
		Network: {"from", "to"}, Partition: {"from"}, Crash: {"only", "mid_write", "journal"}, Overload: {"only", "late"},
		Doubt: {"deviation"}, Carry: {"to"}, Remove: {"to"},
	}
	linkKeys = []string{"loss", "delay", "jitter", "repeat"}
	lag      = yamlfile.Range{Min: 0, Max: 60, Unit: "s"}
)

func (l *loader) readFault(v yamlfile.Value) {
	for _, key := range linkKeys {
		if v.Peek(key).Present() && v.Peek(string(Overload)).Present() {
			v.Peek(key).Failf(`an overload takes "late", as in late: [0.2, 1]`)
		} else if v.Peek(key).Present() {
			v.Peek(key).Failf("%q goes inside \"network\", as in network: {%s: 0.1}", key, key)
		}
	}
	if v.Peek("stall").Present() {
		v.Peek("stall").Failf(`a stall goes under "events", as in {at: 5, robot: r1, stall: 10}`)
	}
	m := v.Mapping(slices.Concat([]string{"at", "for"}, faultKinds, faultOptions)...)
	f := Fault{At: duration(m.Get("at"), anyTime, 0), For: duration(m.Get("for"), someTime, 0)}
	switch kinds := slices.DeleteFunc(slices.Clone(faultKinds), func(key string) bool { return !m.Get(key).Present() }); {
	case len(kinds) == 0:
		m.Failf("a fault needs one of %s", strings.Join(faultKinds, ", "))
	case len(kinds) > 1:
		m.Get(kinds[1]).Failf("a fault is of one kind, but this has both %s and %s", kinds[0], kinds[1])
	case !slices.ContainsFunc(l.Robots, func(r Robot) bool { return r.Supervised() }):
		m.Failf("faults befall a supervised fleet, and no robot here is supervised")
	default:
		f.Kind = FaultKind(kinds[0])
	}
	for _, key := range faultOptions {
		if m.Get(key).Present() && !slices.Contains(optionsOf[f.Kind], key) {
			m.Get(key).Failf("%q does not go with %q", key, f.Kind)
		}
	}
	if m.Err() != nil {
		return
	}
	switch what := m.Get(string(f.Kind)); f.Kind {
	case Network:
		f.Link, f.Who, f.Others = readLink(what), l.readComputers(m.Get("from")), l.readComputers(m.Get("to"))
	case Partition:
		f.Who, f.Others = l.readComputers(what), l.readComputers(m.Get("from"))
		if i := slices.IndexFunc(f.Others, func(name string) bool { return slices.Contains(f.Who, name) }); i >= 0 {
			m.Get("from").Failf("%s is on both sides of the partition", f.Others[i])
		}
	case SecondSupervisor:
		if !what.Bool(true) {
			what.Failf("%s must be true; to do nothing, remove the fault", SecondSupervisor)
		}
	case Crash:
		l.readCrash(m, &f)
	default:
		l.readHandling(m, &f)
	}
	if f.At > l.Timeout {
		m.Get("at").Warnf("the fault at %g s comes after the timeout of %g s, so it never happens", f.At.Seconds(), l.Timeout.Seconds())
	}
	l.Faults = append(l.Faults, f)
}

func readLink(v yamlfile.Value) embedded.Faults {
	m, chance := v.Mapping(linkKeys...), yamlfile.Range{Min: 0, Max: 1}
	if len(v.Entries()) == 0 {
		v.Failf("network needs at least one of %s", strings.Join(linkKeys, ", "))
	}
	return embedded.Faults{
		Drop: m.Get("loss").Number(chance, 0), Duplicate: m.Get("repeat").Number(chance, 0),
		Delay: duration(m.Get("delay"), lag, 0), Jitter: duration(m.Get("jitter"), lag, 0),
	}
}

// readComputers reads one name, or a list of them.
func (l *loader) readComputers(v yamlfile.Value) (names []string) {
	items := []yamlfile.Value{v}
	if !v.IsScalar() {
		items = v.List("a computer", MaxRobots+MaxReplicas+3)
	}
	if v.Present() && len(items) == 0 {
		v.Failf("name at least one robot, or one of %s", strings.Join(l.Supervisor.Computers(), ", "))
	}
	for _, item := range items {
		name, _ := l.readComputer(item)
		names = append(names, name)
	}
	return names
}

// readComputer returns a computer's name, and its robot if it is one's.
func (l *loader) readComputer(v yamlfile.Value) (string, *Robot) {
	name, names := v.Text(), l.Supervisor.Computers()
	i, isRobot := l.byName[name]
	switch fixed := strings.ToLower(name); {
	case isRobot && slices.Contains(names, name):
		v.Failf("%s may mean the robot or the %[1]s itself; give the robot another name", name)
	case isRobot:
		return name, &l.Robots[i]
	case slices.Contains(names, fixed):
		return fixed, nil
	case strings.HasPrefix(fixed, "replica") && l.Supervisor.Replicas == 0:
		v.Failf(`there is no %s, since the supervisor is alone; set "supervisor: {replicas: 3}"`, name)
	}
	known := strings.Join(names, ", ")
	for _, r := range l.Robots {
		names = append(names, r.Name)
	}
	if near, ok := suggest.Nearest(name, names); ok {
		v.Failf("nothing is named %s; did you mean %q?", textfile.Quote(name), near)
	}
	v.Failf("nothing is named %s; name a robot, or one of %s", textfile.Quote(name), known)
	return name, nil
}

func (l *loader) readCrash(m yamlfile.Mapping, f *Fault) {
	v := m.Get(string(Crash))
	name, r := l.readComputer(v)
	f.Who, f.MidWrite = []string{name}, m.Get("mid_write").Bool(false)
	if only := m.Get("only"); only.Present() {
		f.Only = only.Choice(Follower, Arbiter)
	}
	if state := m.Get("journal").Choice(JournalKept, JournalLost, JournalDamaged); state != JournalKept {
		f.Journal = state
	}
	switch {
	case r != nil && r.TakesRoom && f.Only != "":
	case r != nil:
		needPath(v, r)
		for _, key := range []string{"journal", "mid_write"} {
			if m.Get(key).Present() {
				m.Get(key).Failf("%q goes with a supervisor, and %s is a robot", key, name)
			}
		}
	case name == Operator:
		v.Failf("the operator does not crash; cut it off with a partition")
	case f.Only != "":
		m.Get("only").Failf("only a robot has a follower and an arbiter, and %s is none", name)
	case f.Journal != "" && f.For == 0:
		m.Get("journal").Failf(`"journal" needs "for", the time after which the supervisor starts again`)
	}
}

// readHandling reads the faults that can befall only a robot.
func (l *loader) readHandling(m yamlfile.Mapping, f *Fault) {
	v := m.Get(string(f.Kind))
	name, r := l.readComputer(v)
	f.Who = []string{name}
	if r == nil {
		v.Failf("%s takes the name of a robot, and %s is none", f.Kind, name)
		return
	}
	if f.Kind == Silence {
		return
	}
	if f.Kind == Overload {
		readOverload(m, f)
		return
	}
	if f.Kind == Doubt {
		f.Deviation = m.Need("deviation").Number(yamlfile.Range{Min: 0.1, Max: 10, Unit: "m"}, 0)
		if !r.Quirks.AMCL {
			v.Failf(`a doubt befalls AMCL, so robot %q needs "localizer: amcl"`, name)
		}
		return
	}
	needPath(v, r)
	if f.Kind == Carry {
		m.Need("for")
		m.Need("to")
	}
	if to := m.Get("to"); to.Present() {
		t := to.Tuple(2, "x", "y", "heading")
		p := point(t)
		f.To = (&geom.Pose{X: p.X, Y: p.Y, Heading: heading(t[2])})
		if f.For == 0 {
			to.Failf(`"to" needs "for", the time after which the robot is put down`)
		} else if err := l.checkPoint(r, "place", p); err != nil {
			to.Failf("%w", err)
		}
	}
}

func readOverload(m yamlfile.Mapping, f *Fault) {
	if only := m.Get("only"); only.Present() {
		f.Only = only.Choice(Follower, Arbiter, Driver)
	}
	late := m.Need("late")
	ends := []yamlfile.Value{late, late}
	if !late.IsScalar() {
		ends = late.Tuple(2, "least", "most")
	}
	least, most := duration(ends[0], lag, 0), duration(ends[1], lag, 0)
	if most < least {
		late.Failf("late is [least, most], and %v is more than %v", least, most)
	}
	f.Link = embedded.Faults{Delay: least, Jitter: most - least}
}

func needPath(v yamlfile.Value, r *Robot) {
	if !r.Routed() {
		v.Failf("robot %q is driven by %s; only one with controller path and no clients can crash, be carried or be removed", r.Name, r.DrivenBy())
	}
}
