package embedded

// A packet is a message's bytes, shared by all who are yet to read them.
type packet struct {
	data  []byte
	users int
}

// maxPooledSize keeps the likes of a map from being held for ever.
const maxPooledSize = 64 << 10

// pool keeps small packets and large ones apart. Otherwise each of the many small ones would
// grow in time, by carrying a route once.
func (s *System) pool(size int) *[]*packet {
	const small = 1 << 10
	if size <= small {
		return &s.packets[0]
	}
	return &s.packets[1]
}

// newPacket returns a copy of data with one user.
func (s *System) newPacket(data []byte) *packet {
	var p *packet
	if free := s.pool(len(data)); len(*free) > 0 {
		p, *free = (*free)[len(*free)-1], (*free)[:len(*free)-1]
	} else {
		p = new(packet)
	}
	p.data = append(p.data[:0], data...)
	p.users = 1
	return p
}

func (s *System) release(p *packet) {
	p.users--
	if p.users == 0 && cap(p.data) <= maxPooledSize {
		free := s.pool(len(p.data))
		*free = append(*free, p)
	}
}

// delivery is a message for a subscriber, or else a step of a service call.
type delivery struct {
	to     *end
	packet *packet
	run    func()
}

// queue is a ring of deliveries whose length is a power of two.
type queue struct {
	ring       []delivery
	head, size int
}

func (q *queue) push(d delivery) {
	if q.size == len(q.ring) {
		grown := make([]delivery, max(64, 2*q.size))
		n := copy(grown, q.ring[q.head:])
		copy(grown[n:], q.ring[:q.head])
		q.ring, q.head = grown, 0
	}
	q.ring[(q.head+q.size)&(len(q.ring)-1)] = d
	q.size++
}

func (q *queue) pop() delivery {
	d := q.ring[q.head]
	q.ring[q.head] = delivery{}
	q.head = (q.head + 1) & (len(q.ring) - 1)
	q.size--
	return d
}
