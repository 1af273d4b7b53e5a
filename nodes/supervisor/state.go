package supervisor

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/fleet/coordinator"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/internal/pack"
)

// maxReceipts is for how many missions a repeat is known as one.
const maxReceipts = 4 * protocol.MaxRobots

// state is all that is durable, and that replicas agree on. A snapshot has the form of a log entry.
type state struct {
	options coordinator.Options
	fleet   uint64
	stored  *coordinator.StoredState // nil if nothing has been written

	receipts []idempotencyKey // oldest first
	verdicts map[idempotencyKey]switchyard_msgs.Verdict
	// restored is what Check made of the stored state, until that changes.
	restored *coordinator.Coordinator
}

// idempotencyKey names one mission of a request that has an ID.
type idempotencyKey struct {
	request uint64 // a digest, so that an ID that is used again for other missions is no repeat
	index   int
}

type receipt struct {
	idempotencyKey
	verdict switchyard_msgs.Verdict
}

func encodeEntry(fleet uint64, receipts []receipt, record []byte) []byte {
	entry := pack.Numbers(nil, fleet, uint64(len(receipts)))
	for _, r := range receipts {
		entry = pack.Numbers(entry, r.request, uint64(r.index), r.verdict.Mission, math.Float64bits(r.verdict.Length))
		entry = pack.Bytes(pack.Flag(entry, r.verdict.Admitted), r.verdict.Reason)
	}
	entry = pack.Bytes(entry, record)
	// The codes come last, since entries of the first release end here.
	for _, r := range receipts {
		entry = pack.Bytes(entry, r.verdict.Code)
	}
	return entry
}

// Apply is that of [replica.Machine].
func (s *state) Apply(entry []byte) error {
	in := pack.Read(entry)
	fleet := in.Number()
	var receipts []receipt
	for range in.Count() {
		receipts = append(receipts, receipt{idempotencyKey{in.Number(), int(in.Number())}, switchyard_msgs.Verdict{
			Mission: in.Number(), Length: math.Float64frombits(in.Number()), Admitted: in.Flag(), Reason: in.Text(),
		}})
	}
	record := in.Bytes()
	for i := 0; i < len(receipts) && in.More(); i++ {
		receipts[i].verdict.Code = in.Text()
	}
	if err := in.End(); err != nil {
		return err
	}
	s.fleet, s.restored = fleet, nil
	s.file(receipts)
	if len(record) == 0 {
		return nil
	}
	if s.stored == nil {
		s.stored = &coordinator.StoredState{}
	}
	return s.stored.Apply(record)
}

func (s *state) file(receipts []receipt) {
	for _, r := range receipts {
		if s.verdicts == nil { // At their full size, so that a supervisor's memory does not creep up for hours.
			s.verdicts = make(map[idempotencyKey]switchyard_msgs.Verdict, maxReceipts)
			s.receipts = make([]idempotencyKey, 0, maxReceipts)
		}
		if len(s.receipts) == maxReceipts {
			delete(s.verdicts, s.receipts[0])
			s.receipts = s.receipts[1:]
		}
		s.receipts = append(s.receipts, r.idempotencyKey)
		s.verdicts[r.idempotencyKey] = r.verdict
	}
}

// Snapshot is that of [replica.Machine].
func (s *state) Snapshot() []byte {
	receipts := make([]receipt, len(s.receipts))
	for i, key := range s.receipts {
		receipts[i] = receipt{key, s.verdicts[key]}
	}
	return encodeEntry(s.fleet, receipts, s.record())
}

func (s *state) record() []byte {
	if s.stored == nil {
		return nil
	}
	return s.stored.Snapshot()
}

// Load is that of [replica.Machine].
func (s *state) Load(snapshot []byte) (install func(), err error) {
	next := state{options: s.options}
	if len(snapshot) > 0 {
		err = next.Apply(snapshot)
	}
	return func() { *s = next }, err
}

// Check is that of [replica.Machine].
func (s *state) Check() (err error) {
	if s.fleet != 0 {
		s.restored, err = s.restorer(s.fleet)()
	}
	return err
}

// Fleet is that of [replica.Machine].
func (s *state) Fleet() uint64 { return s.fleet }

// restorer returns what makes a core of the state as it is now. Any goroutine may call that.
func (s *state) restorer(fleet uint64) func() (*coordinator.Coordinator, error) {
	if core := s.restored; core != nil {
		s.restored = nil
		return func() (*coordinator.Coordinator, error) { return core, nil }
	}
	options, record := s.options, s.record()
	options.Fleet = fleet
	return func() (*coordinator.Coordinator, error) {
		if record == nil {
			return coordinator.New(options), nil
		}
		var stored coordinator.StoredState
		if err := stored.Apply(record); err != nil {
			return nil, err
		}
		return coordinator.Restore(options, &stored)
	}
}
