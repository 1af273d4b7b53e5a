package supervisor

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/internal/pack"
)

// maxReceipts is for how many missions a repeat is known as one.
const maxReceipts = 4 * dispatch.MaxRobots

// book is all that is durable: the state that replicas agree on. A record and a snapshot
// are both a page of it.
type book struct {
	options dispatch.Options
	fleet   uint64
	ledger  *dispatch.Ledger // nil if nothing has been written

	receipts []stub // oldest first
	verdicts map[stub]switchyard_msgs.Verdict
	// restored is what Check made of the ledger, until that changes.
	restored *dispatch.Dispatcher
}

// stub names one mission of a request that has an ID.
type stub struct {
	request uint64 // a digest, so that an ID that is used again for other missions is no repeat
	index   int
}

type receipt struct {
	stub
	verdict switchyard_msgs.Verdict
}

func encodePage(fleet uint64, receipts []receipt, record []byte) []byte {
	page := pack.Numbers(nil, fleet, uint64(len(receipts)))
	for _, r := range receipts {
		page = pack.Numbers(page, r.request, uint64(r.index), r.verdict.Mission, math.Float64bits(r.verdict.Length))
		page = pack.Bytes(pack.Flag(page, r.verdict.Admitted), r.verdict.Reason)
	}
	return pack.Bytes(page, record)
}

// Apply is that of [replica.Machine].
func (b *book) Apply(page []byte) error {
	in := pack.Read(page)
	fleet := in.Number()
	var receipts []receipt
	for range in.Count() {
		receipts = append(receipts, receipt{stub{in.Number(), int(in.Number())}, switchyard_msgs.Verdict{
			Mission: in.Number(), Length: math.Float64frombits(in.Number()), Admitted: in.Flag(), Reason: in.Text(),
		}})
	}
	record := in.Bytes()
	if err := in.End(); err != nil {
		return err
	}
	b.fleet, b.restored = fleet, nil
	if b.file(receipts); len(record) == 0 {
		return nil
	}
	if b.ledger == nil {
		b.ledger = &dispatch.Ledger{}
	}
	return b.ledger.Apply(record)
}

func (b *book) file(receipts []receipt) {
	for _, r := range receipts {
		if b.verdicts == nil {
			b.verdicts = map[stub]switchyard_msgs.Verdict{}
		}
		if len(b.receipts) == maxReceipts {
			delete(b.verdicts, b.receipts[0])
			b.receipts = b.receipts[1:]
		}
		b.receipts, b.verdicts[r.stub] = append(b.receipts, r.stub), r.verdict
	}
}

// Snapshot is that of [replica.Machine].
func (b *book) Snapshot() []byte {
	receipts := make([]receipt, len(b.receipts))
	for i, s := range b.receipts {
		receipts[i] = receipt{s, b.verdicts[s]}
	}
	return encodePage(b.fleet, receipts, b.record())
}

func (b *book) record() []byte {
	if b.ledger == nil {
		return nil
	}
	return b.ledger.Snapshot()
}

// Load is that of [replica.Machine].
func (b *book) Load(snapshot []byte) (install func(), err error) {
	next := book{options: b.options}
	if len(snapshot) > 0 {
		err = next.Apply(snapshot)
	}
	return func() { *b = next }, err
}

// Check is that of [replica.Machine].
func (b *book) Check() (err error) {
	if b.fleet != 0 {
		b.restored, err = b.restorer(b.fleet)()
	}
	return err
}

// Fleet is that of [replica.Machine].
func (b *book) Fleet() uint64 { return b.fleet }

// restorer returns what makes a core of the book as it is now. Any goroutine may call that.
func (b *book) restorer(fleet uint64) func() (*dispatch.Dispatcher, error) {
	if core := b.restored; core != nil {
		b.restored = nil
		return func() (*dispatch.Dispatcher, error) { return core, nil }
	}
	options, record := b.options, b.record()
	options.Fleet = fleet
	return func() (*dispatch.Dispatcher, error) {
		if record == nil {
			return dispatch.New(options), nil
		}
		var ledger dispatch.Ledger
		if err := ledger.Apply(record); err != nil {
			return nil, err
		}
		return dispatch.Restore(options, &ledger)
	}
}
