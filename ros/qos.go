package ros

// QoS is the quality of service of one end of a topic.
type QoS struct {
	// Depth is how many messages wait for a busy subscriber before the oldest is
	// lost, and how many a transient-local publisher keeps. It is at least 1.
	Depth int
	// BestEffort gives up on lost messages. Such a subscriber hears any publisher,
	// but such a publisher reaches only best-effort subscribers.
	BestEffort bool
	// TransientLocal, when set at both ends, hands a late subscriber the
	// publisher's last messages. Such a subscriber hears only such publishers.
	TransientLocal bool
}

// The usual profiles.
var (
	DefaultQoS    = QoS{Depth: 10}
	SensorDataQoS = QoS{Depth: 5, BestEffort: true}
	LatchedQoS    = QoS{Depth: 1, TransientLocal: true}
)

// WithDepth returns q with another depth. A topic that many publish on at once
// needs a subscriber deep enough for all of them.
func (q QoS) WithDepth(depth int) QoS {
	q.Depth = depth
	return q
}

// Incompatibility says why a publisher that offers q cannot reach a subscriber
// that requests another QoS. It returns "" if it can.
func (q QoS) Incompatibility(requested QoS) string {
	switch {
	case q.BestEffort && !requested.BestEffort:
		return "the publisher is best-effort but the subscriber wants reliable"
	case !q.TransientLocal && requested.TransientLocal:
		return "the publisher is volatile but the subscriber wants transient-local"
	default:
		return ""
	}
}
