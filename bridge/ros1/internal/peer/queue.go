package peer

// maxQueued is the most bytes in a queue, apart from its newest message.
const maxQueued = 16 << 20

// queue holds messages for one who may be slow, and loses the oldest.
type queue struct {
	items []Message
	bytes int
}

// push adds a message, and returns how many that cost.
func (q *queue) push(m Message, limit int) (lost int) {
	for ; len(q.items) >= limit || q.bytes > maxQueued; lost++ {
		q.bytes -= len(q.items[0].Data)
		q.items[0], q.items = Message{}, q.items[1:]
	}
	q.items = append(q.items, m)
	q.bytes += len(m.Data)
	return lost
}

func (q *queue) take() []Message {
	items := q.items
	*q = queue{}
	return items
}
