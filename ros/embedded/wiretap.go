package embedded

// Wiretap calls hear with each message that any node publishes on a topic, given by its
// full name, as it is sent and whether or not it arrives. It is for judges, who must know
// the sender. hear may not keep the bytes, nor use a node.
func (s *System) Wiretap(topic string, hear func(sender string, message []byte)) {
	c := channelOf(s.topics, topic)
	c.taps = append(c.taps, hear)
	s.tapped = true
}

// Reaches reports whether no cut lies between the computers of two nodes, which need not be running.
func (s *System) Reaches(from, to string) bool {
	l := s.between(s.network.placeOf(from), s.network.placeOf(to))
	return l == nil || l.cuts == 0
}
