package explore

import "math/bits"

const (
	pageBits = 14
	pageSize = 1 << pageBits
	maxSlots = 1 << 32
)

// paged is an array that grows without copying. It leaves no garbage, so the memory
// that is counted is the memory that the process uses.
type paged[T uint32 | uint64] []*[pageSize]T

func (p paged[T]) at(i int) *T { return &p[i>>pageBits][i&(pageSize-1)] }

// grow makes room for n items of a size, unless that would take s over its limit.
func grow[T uint32 | uint64](s *store, p *paged[T], n int, size int64) bool {
	more := max((n+pageSize-1)>>pageBits-len(*p), 0)
	if s.used+int64(more)*pageSize*size > s.limit {
		return false
	}
	for range more {
		*p = append(*p, new([pageSize]T))
		s.used += pageSize * size
	}
	return true
}

// store is a set of packed markings, numbered in the order of their coming. That makes
// it the queue of the search as well.
type store struct {
	words, count int
	room         int // for markings, before reserve is needed
	states       paged[uint64]
	parents      paged[uint32]
	// table has open addressing. The bits of a slot under mask are a marking's number
	// plus 1; the others are of its hash, and spare most comparisons.
	table       paged[uint32]
	mask        int
	used, limit int64
	touched     uint32 // keeps the loads of prefetch alive
}

func hash(state []uint64) uint64 {
	var h uint64
	for _, w := range state {
		high, low := bits.Mul64(h^w^0xa0761d6478bd642f, 0x9e3779b97f4a7c15)
		h = high ^ low
	}
	high, low := bits.Mul64(h, 0xe7037ed1a0b428db)
	return high ^ low
}

func (s *store) load(i int, state []uint64) {
	for w := range state {
		state[w] = *s.states.at(i*len(state) + w)
	}
}

func (s *store) save(i int, state []uint64) {
	for w, word := range state {
		*s.states.at(i*len(state) + w) = word
	}
}

func (s *store) holds(i int, state []uint64) bool {
	for w, word := range state {
		if *s.states.at(i*len(state) + w) != word {
			return false
		}
	}
	return true
}

func (s *store) parent(i int) int { return int(*s.parents.at(i)) }

// prefetch brings in the slots of many hashes together, so that their cache misses overlap.
func (s *store) prefetch(hashes []uint64) {
	var sum uint32
	for _, h := range hashes {
		sum += *s.table.at(int(h) & s.mask)
	}
	s.touched = sum
}

// add stores a marking unless it is known. It returns false if memory has run out.
func (s *store) add(state []uint64, h uint64, parent uint32) bool {
	mask := uint32(s.mask)
	tag := uint32(h>>32) &^ mask
	for i := int(h); s.mask > 0; i++ {
		slot := s.table.at(i & s.mask)
		if *slot == 0 && s.count == s.room {
			break
		} else if *slot == 0 {
			s.save(s.count, state)
			*s.parents.at(s.count) = parent
			s.count++
			*slot = tag | uint32(s.count)
			return true
		}
		if *slot&^mask == tag && s.holds(int(*slot&mask)-1, state) {
			return true
		}
	}
	return s.reserve() && s.add(state, h, parent)
}

// reserve makes room for at least one more marking. The table is kept under 5/8 full
// while memory allows, and under 7/8 after that.
func (s *store) reserve() bool {
	if !grow(s, &s.states, (s.count+1)*s.words, 8) || !grow(s, &s.parents, s.count+1, 4) {
		return false
	}
	// A larger table is of no use unless the markings that overfill this one fit beside it.
	slots := s.mask + 1
	wanted := int64(slots)*4 + int64(slots/8*7-s.count)*int64(s.words*8+4)
	if larger := max(2*slots, pageSize); s.count >= slots/8*5 && larger <= maxSlots && s.used+wanted <= s.limit && grow(s, &s.table, larger, 4) {
		s.mask = larger - 1
		s.index()
	}
	s.room = min(len(s.states)*pageSize/s.words, len(s.parents)*pageSize, (s.mask+1)/8*7)
	return s.count < s.room
}

// index fills the table anew.
func (s *store) index() {
	for _, page := range s.table {
		clear(page[:])
	}
	state, hashes := make([]uint64, s.words), make([]uint64, 0, batch)
	for first := 0; first < s.count; first += batch {
		hashes = hashes[:0]
		for i := first; i < min(first+batch, s.count); i++ {
			s.load(i, state)
			hashes = append(hashes, hash(state))
		}
		s.prefetch(hashes)
		for k, h := range hashes {
			i := int(h)
			for *s.table.at(i & s.mask) != 0 {
				i++
			}
			*s.table.at(i & s.mask) = uint32(h>>32)&^uint32(s.mask) | uint32(first+k+1)
		}
	}
}

// union returns every bit that any marking has set.
func (s *store) union() []uint64 {
	all := make([]uint64, s.words)
	for i := range s.count {
		for w := range all {
			all[w] |= *s.states.at(i*s.words + w)
		}
	}
	return all
}

// repack changes every marking to a wider layout, in place and so from the last one down.
func (s *store) repack(from, to *layout) bool {
	if !grow(s, &s.states, s.count*len(to.guards), 8) {
		return false
	}
	old, state, marking := make([]uint64, s.words), make([]uint64, len(to.guards)), make([]int, len(to.fields))
	for i := s.count - 1; i >= 0; i-- {
		s.load(i, old)
		from.unpack(old, marking)
		to.pack(marking, state)
		s.save(i, state)
	}
	s.words, s.room = len(state), s.count
	s.index()
	return true
}
