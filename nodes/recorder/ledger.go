package recorder

import (
	"fmt"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/ros"
)

// ledger keeps account of what a bag lacks, and tells of it.
type ledger struct {
	log *slog.Logger
	// startedUp is when the recorder had found the fleet, or 0 before that. Every recording
	// begins somewhere, so what a publisher that it met by then had sent is no cause to warn.
	startedUp ros.Time
	changed   bool // since the last notes

	kept, lost uint64
	start      ros.Time // of the bag
	last       map[[16]byte]place
	gaps       map[string]*shortfall // by topic, as are the others
	late       map[string]*shortfall
	unheard    map[string]string
	silent     []string
	joined     map[string]ros.Time // when a publisher that came after the start-up was first heard; the latest
	unnumbered map[string]bool     // those with messages that have no sequence number
	lateInRun  map[string]uint64   // the part of late that came after the start-up

	untold map[string]map[string]uint64 // by cause, then topic: what the log has yet to say
}

// place is a publisher's latest message.
type place struct {
	sequence uint64
	at       ros.Time
}

// shortfall is the messages of one topic that are missing, all between two times of the bag.
type shortfall struct {
	count    uint64
	from, to ros.Time
}

// Why messages are missing.
const (
	overflowed = "the network or a queue of the middleware lost them, as happens when a computer is overloaded"
	heardLate  = "they were sent before the recorder had met their publisher"
	slowDisk   = "the disk does not keep up; leave topics out with the parameter exclude"
)

func newLedger(log *slog.Logger) *ledger {
	return &ledger{
		log: log, changed: true, last: map[[16]byte]place{}, gaps: map[string]*shortfall{}, late: map[string]*shortfall{},
		unheard: map[string]string{}, lateInRun: map[string]uint64{}, untold: map[string]map[string]uint64{},
		joined: map[string]ros.Time{}, unnumbered: map[string]bool{},
	}
}

// enter counts a message, and those of its publisher that should have come before it.
func (l *ledger) enter(e entry) {
	if l.kept == 0 {
		l.start = e.at
	}
	l.kept++
	sequence := e.receipt.Sequence
	if sequence == 0 {
		return
	}
	before, met := l.last[e.receipt.Publisher]
	if sequence <= before.sequence { // A new subscription hears latched messages again.
		return
	}
	l.last[e.receipt.Publisher] = place{sequence, e.at}
	newcomer := !met && l.startedUp != 0 && e.joined > l.startedUp
	if newcomer { // What it passed only within its own process has no numbers, so even a 1 proves nothing.
		l.joined[e.Name], l.changed = e.at, true
	}
	switch missing := sequence - before.sequence - 1; {
	case missing == 0:
	case met:
		l.lose(e.Name, shortfall{missing, max(before.at, l.start), e.at}, overflowed)
	default:
		l.book(l.late, e.Name, shortfall{missing, l.start, e.at})
		if newcomer {
			l.lateInRun[e.Name] += missing
			l.tell(heardLate, e.Name, missing)
		}
	}
}

// pass takes note of a message that is left out on purpose.
func (l *ledger) pass(r ros.Receipt) {
	before := l.last[r.Publisher]
	l.last[r.Publisher] = place{max(r.Sequence, before.sequence), before.at}
}

// drop tells that a message which has been entered could not be written.
func (l *ledger) drop(e entry) {
	l.kept--
	l.lose(e.Name, shortfall{1, e.at, e.at}, slowDisk)
}

// miss tells that a topic, or some publisher of it, cannot be heard.
func (l *ledger) miss(topic string, why error) {
	if l.unheard[topic] == "" {
		l.unheard[topic], l.changed = why.Error(), true
		l.log.Warn("the bag lacks a topic: " + why.Error())
	}
}

// cannotCount tells that a message has come with no sequence number.
func (l *ledger) cannotCount(topic string) {
	if len(l.unnumbered) == 0 {
		l.log.Warn("losses cannot be counted, since the middleware gives no sequence numbers; Fast DDS gives them")
	}
	if !l.unnumbered[topic] {
		l.unnumbered[topic], l.changed = true, true
	}
}

// setSilent takes the topics that have had a publisher, but on which nothing has come.
func (l *ledger) setSilent(topics []string) {
	slices.Sort(topics)
	l.changed = l.changed || !slices.Equal(topics, l.silent)
	l.silent = topics
}

func (l *ledger) lose(topic string, s shortfall, cause string) {
	l.lost += s.count
	l.book(l.gaps, topic, s)
	l.tell(cause, topic, s.count)
}

func (l *ledger) book(account map[string]*shortfall, topic string, s shortfall) {
	l.changed = true
	if sum := account[topic]; sum != nil {
		s = shortfall{sum.count + s.count, min(sum.from, s.from), max(sum.to, s.to)}
	}
	account[topic] = &s
}

func (l *ledger) tell(cause, topic string, count uint64) {
	if l.untold[cause] == nil {
		l.untold[cause] = map[string]uint64{}
	}
	l.untold[cause][topic] += count
}

// report logs the losses since the last call, in a line for each cause.
func (l *ledger) report() {
	for _, cause := range slices.Sorted(maps.Keys(l.untold)) {
		l.log.Warn(fmt.Sprintf("the bag lacks %s: %s", describe(l.untold[cause]), cause))
	}
	clear(l.untold)
}

// lacks describes all that has been warned of, or returns "".
func (l *ledger) lacks() string {
	var parts []string
	counts := maps.Clone(l.lateInRun)
	for topic, s := range l.gaps {
		counts[topic] += s.count
	}
	if len(counts) > 0 {
		parts = append(parts, describe(counts))
	}
	if len(l.unheard) > 0 {
		parts = append(parts, "publishers of "+strings.Join(slices.Sorted(maps.Keys(l.unheard)), ", "))
	}
	return strings.Join(parts, ", and ")
}

// summarize logs the last word on the bag in a folder. A loss is an error, since a run that
// has succeeded shows no warnings.
func (l *ledger) summarize(dir string) {
	details := "custom_data in " + filepath.Join(dir, "metadata.yaml") + " has the details"
	doubts := l.doubts()
	switch lacks := l.lacks(); {
	case lacks != "":
		l.log.Error(fmt.Sprintf("the bag has %s, and lacks %s%s; %s", messages(l.kept), lacks, doubts, details))
	case l.kept == 0:
		l.log.Error("the bag is empty: the recorder heard no message")
	case len(l.late) > 0:
		var early uint64
		for _, s := range l.late {
			early += s.count
		}
		l.log.Info(fmt.Sprintf("the bag has %s, and lacks %s from before the recorder listened%s; %s", messages(l.kept), messages(early), doubts, details))
	case doubts != "":
		l.log.Info(fmt.Sprintf("the bag has %s%s; %s", messages(l.kept), doubts, details))
	default:
		l.log.Info(fmt.Sprintf("the bag has %s, and no loss was found", messages(l.kept)))
	}
}

// doubts returns a clause for each reason why the bag may lack more than was counted.
func (l *ledger) doubts() (clauses string) {
	if len(l.unnumbered) > 0 {
		clauses += "; losses could not be counted, since the middleware gives no sequence numbers"
	}
	if len(l.joined) > 0 {
		clauses += "; publishers that came later may have sent more before they were heard"
	}
	return clauses
}

// notes returns what the bag's metadata is to say.
func (l *ledger) notes() map[string]string {
	l.changed = false
	notes := map[string]string{"lost_messages": strconv.FormatUint(l.lost, 10)}
	for topic, s := range l.gaps {
		notes["lost "+topic] = fmt.Sprintf("%s between %s and %s", messages(s.count), l.offset(s.from), l.offset(s.to))
	}
	for topic, s := range l.late {
		notes["late "+topic] = fmt.Sprintf("%s before %s", messages(s.count), l.offset(s.to))
	}
	for topic, why := range l.unheard {
		notes["unheard "+topic] = why
	}
	for topic, at := range l.joined {
		notes["joined "+topic] = "a new publisher was first heard at " + l.offset(at)
	}
	if len(l.unnumbered) > 0 {
		notes["uncounted_topics"] = strings.Join(slices.Sorted(maps.Keys(l.unnumbered)), " ")
	}
	if len(l.silent) > 0 {
		notes["silent_topics"] = strings.Join(l.silent, " ")
	}
	return notes
}

// offset returns a time as a player shows it, from the bag's start.
func (l *ledger) offset(at ros.Time) string { return fmt.Sprintf("%.3f s", at.Sub(l.start).Seconds()) }

// describe sums up counts of messages by topic, and names the topic with the most.
func describe(counts map[string]uint64) string {
	var (
		sum   uint64
		worst string
	)
	for _, topic := range slices.Sorted(maps.Keys(counts)) {
		sum += counts[topic]
		if counts[topic] > counts[worst] {
			worst = topic
		}
	}
	if len(counts) == 1 {
		return fmt.Sprintf("%s of %s", messages(sum), worst)
	}
	return fmt.Sprintf("%s of %d topics (%d of %s)", messages(sum), len(counts), counts[worst], worst)
}

func messages(count uint64) string {
	if count == 1 {
		return "1 message"
	}
	return fmt.Sprintf("%d messages", count)
}
