package explore

import (
	"math/bits"
	"slices"

	"github.com/switchyard-ros/switchyard/control/nets"
)

// maxWidth is the most bits for the tokens of a place, so that their sum fits an int.
const maxWidth = 40

// move is a transition, or the coming of a token to an input place.
type move struct {
	name   string
	need   []nets.Arc // at least this many
	below  []nets.Arc // fewer than this many
	change []nets.Arc
}

// movesOf returns the transitions in their order, and then the inputs.
func movesOf(net *nets.Net) (moves []move) {
	change, below := make([]int, len(net.Places)), make([]int, len(net.Places)) // below is 1 more than the limit, or 0
	add := func(name string, t *nets.Transition) {
		m := move{name: name, need: t.Needs()}
		for _, a := range t.From {
			change[a.Place] -= a.Weight
		}
		for _, a := range t.Unless {
			below[a.Place] = a.Weight + 1
		}
		for _, a := range t.To {
			if p := net.Places[a.Place]; !p.Output {
				change[a.Place] += a.Weight
				limit := max(p.Capacity-change[a.Place]+1, 0) + 1
				if p.Capacity > 0 && change[a.Place] > 0 && (below[a.Place] == 0 || limit < below[a.Place]) {
					below[a.Place] = limit
				}
			}
		}
		for _, a := range slices.Concat(t.From, t.To, t.Unless) {
			if change[a.Place] != 0 {
				m.change = append(m.change, nets.Arc{Place: a.Place, Weight: change[a.Place]})
			}
			if below[a.Place] != 0 {
				m.below = append(m.below, nets.Arc{Place: a.Place, Weight: below[a.Place] - 1})
			}
			change[a.Place], below[a.Place] = 0, 0
		}
		moves = append(moves, m)
	}
	for i := range net.Transitions {
		add(net.Transitions[i].Name, &net.Transitions[i])
	}
	for i, p := range net.Places {
		if p.Input {
			add("+"+p.Name, &nets.Transition{To: []nets.Arc{{Place: i, Weight: 1}}})
		}
	}
	return moves
}

// firstWidths gives each place the bits for every number that the net states of it.
func firstWidths(net *nets.Net, moves []move) []int {
	widths := make([]int, len(net.Places))
	for i, p := range net.Places {
		widths[i] = bits.Len(uint(max(p.Tokens, p.Capacity, 1)))
	}
	for _, m := range moves {
		for _, a := range slices.Concat(m.need, m.below, m.change) {
			widths[a.Place] = max(widths[a.Place], bits.Len(uint(max(a.Weight, 0))))
		}
	}
	return widths
}

// layout packs a marking into words. Above each count is a guard bit, normally 0. One
// subtraction then compares all the counts of a word, since a guard that is set to 1
// survives where nothing is borrowed; and one addition fires a transition, with a guard
// set where a count has outgrown its bits.
type layout struct {
	fields []field
	guards []uint64 // of each word
	tests  []test   // of all the moves
	adds   []add
	moves  []packedMove
}

type field struct {
	word, shift uint32
	mask        uint64
}

// test passes if, with the guards set and the counts taken away, the guards are as wanted.
type test struct {
	word                 int
	guards, counts, want uint64
}

func (t *test) passes(state []uint64) bool {
	return ((state[t.word]|t.guards)-t.counts)&t.guards == t.want
}

type add struct {
	word           int
	change, guards uint64
}

// packedMove has its first test at hand, since that one mostly fails.
type packedMove struct {
	first       test
	tests, adds [2]int32 // ranges in the layout
}

// newLayout gives each place at least the bits it needs, and more where the words have
// them to spare, since widening one later rewrites the whole store.
func newLayout(needs []int, moves []move) *layout {
	l := arrange(needs, 1)
	for least := 2; least <= maxWidth; least++ {
		roomier := arrange(needs, least)
		if len(roomier.guards) > len(l.guards) {
			break
		}
		l = roomier
	}
	l.compile(moves)
	return l
}

func arrange(needs []int, least int) *layout {
	l := &layout{guards: []uint64{0}}
	shift := 0
	for _, need := range needs {
		width := max(need, least)
		if shift+width+1 > 64 {
			l.guards = append(l.guards, 0)
			shift = 0
		}
		word := len(l.guards) - 1
		l.fields = append(l.fields, field{uint32(word), uint32(shift), 1<<width - 1})
		l.guards[word] |= 1 << (shift + width)
		shift += width + 1
	}
	return l
}

func (l *layout) compile(moves []move) {
	for _, m := range moves {
		var packed packedMove
		tests := l.byWord(m.need)
		for i := range tests {
			tests[i].want = tests[i].guards
		}
		tests = append(tests, l.byWord(m.below)...)
		if len(tests) > 0 {
			packed.first, tests = tests[0], tests[1:]
		}
		packed.tests[0], packed.adds[0] = int32(len(l.tests)), int32(len(l.adds))
		l.tests = append(l.tests, tests...)
		for _, t := range l.byWord(m.change) {
			l.adds = append(l.adds, add{t.word, t.counts, t.guards})
		}
		packed.tests[1], packed.adds[1] = int32(len(l.tests)), int32(len(l.adds))
		l.moves = append(l.moves, packed)
	}
}

// byWord sums the weights of arcs in their fields. A negative one wraps round, as it should.
func (l *layout) byWord(arcs []nets.Arc) (sums []test) {
	for _, a := range slices.SortedFunc(slices.Values(arcs), func(a, b nets.Arc) int { return a.Place - b.Place }) {
		f := l.fields[a.Place]
		if len(sums) == 0 || sums[len(sums)-1].word != int(f.word) {
			sums = append(sums, test{word: int(f.word)})
		}
		sum := &sums[len(sums)-1]
		sum.counts += uint64(a.Weight) << f.shift
		sum.guards |= (f.mask + 1) << f.shift
	}
	return sums
}

// restAllows makes the tests of a move that follow the first.
func (l *layout) restAllows(m *packedMove, state []uint64) bool {
	for i := m.tests[0]; i < m.tests[1]; i++ {
		if !l.tests[i].passes(state) {
			return false
		}
	}
	return true
}

// apply makes a move on state, and reports whether the counts still fit.
func (l *layout) apply(m *packedMove, state []uint64) bool {
	var over uint64
	for _, a := range l.adds[m.adds[0]:m.adds[1]] {
		state[a.word] += a.change
		over |= state[a.word] & a.guards
	}
	return over == 0
}

func (l *layout) pack(marking []int, state []uint64) {
	clear(state)
	for p, f := range l.fields {
		state[f.word] |= uint64(marking[p]) << f.shift
	}
}

func (l *layout) unpack(state []uint64, marking []int) {
	marking = marking[:len(l.fields)]
	for p, f := range l.fields {
		marking[p] = int(state[f.word] >> (f.shift & 63) & f.mask)
	}
}
