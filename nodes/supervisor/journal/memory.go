package journal

import (
	"bytes"
	"errors"
	"math/rand/v2"
)

// Memory is a disk for simulations. It outlives the nodes that use it, and takes
// each Close for a power cut: of each write since the last Sync it keeps all, none
// or a beginning, or leaves noise in its place.
type Memory struct {
	// Fault, while it is not nil, is what writes fail with, as on a full disk.
	Fault error
	// BeforeSync, if set, is called when something has been written and is about to
	// be made durable. Killing the node from it is a crash in mid-write.
	BeforeSync func()

	name    string
	rand    *rand.Rand
	durable []byte
	pending []write
	open    bool
}

type write struct {
	data   []byte
	offset int64
}

var errPowerCut = errors.New("the power is off")

// NewMemory returns an empty disk. The seed decides what crashes leave on it.
func NewMemory(name string, seed uint64) *Memory {
	return &Memory{name: name, rand: rand.New(rand.NewPCG(seed, 0))}
}

// Bytes returns what is durable. Changing them damages the disk.
func (m *Memory) Bytes() []byte { return m.durable }

// Name is that of [Disk].
func (m *Memory) Name() string { return m.name }

// Open is that of [Disk].
func (m *Memory) Open() ([]byte, error) {
	if m.open {
		return nil, ErrLocked
	}
	m.open = true
	return bytes.Clone(m.durable), nil
}

// Close is that of [Disk].
func (m *Memory) Close() {
	for _, w := range m.pending {
		// A disk writes one sector whole or not at all.
		switch inOneSector := int(w.offset)+len(w.data) <= headerSize; {
		case m.rand.IntN(3) == 0:
			continue
		case inOneSector || m.rand.IntN(3) == 0:
		case m.rand.IntN(2) == 0:
			w.data = w.data[:m.rand.IntN(len(w.data)+1)]
		default:
			for i := m.rand.IntN(len(w.data) + 1); i < len(w.data); i++ {
				w.data[i] = byte(m.rand.Uint32())
			}
		}
		m.store(w)
	}
	m.pending, m.open = nil, false
}

func (m *Memory) store(w write) {
	m.durable = append(m.durable, make([]byte, max(0, int(w.offset)+len(w.data)-len(m.durable)))...)
	copy(m.durable[w.offset:], w.data)
}

func (m *Memory) trouble() error {
	if !m.open {
		return errPowerCut
	}
	return m.Fault
}

// Write is that of [Disk].
func (m *Memory) Write(data []byte, offset int64) error {
	err := m.trouble()
	if err == nil {
		m.pending = append(m.pending, write{bytes.Clone(data), offset})
	}
	return err
}

// Sync is that of [Disk].
func (m *Memory) Sync() error {
	if m.BeforeSync != nil && m.open {
		m.BeforeSync()
	}
	if err := m.trouble(); err != nil {
		return err
	}
	for _, w := range m.pending {
		m.store(w)
	}
	m.pending = m.pending[:0]
	return nil
}

// Replace is that of [Disk].
func (m *Memory) Replace(data []byte) error {
	err := m.Sync()
	if err == nil {
		m.durable = bytes.Clone(data)
	}
	return err
}

// SetAside is that of [Disk]. It keeps nothing.
func (m *Memory) SetAside() (string, error) {
	m.durable, m.pending = nil, nil
	return m.name + ".damaged-1", nil
}
