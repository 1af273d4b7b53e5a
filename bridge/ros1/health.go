package ros1

import (
	"errors"
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/peer"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

// maxListed is the most topics that have a line each on /diagnostics.
const maxListed = 100

// log tells what has changed since it last did.
func (b *bridge) log() {
	log, now, before := b.node.Log(), b.peer.Status(), b.logged
	switch {
	case errors.Is(now.Master, peer.ErrNotJoined):
		return
	case now.Master != nil && before.Master == nil:
		log.Warn(b.waiting(now))
	case now.Master == nil && now.Joins > before.Joins:
		log.Info("registered with the ROS 1 master at "+b.address.Master, "as", b.peer.URI())
	}
	for _, problem := range now.Problems {
		if !slices.Contains(before.Problems, problem) {
			log.Warn(problem)
		}
	}
	b.logged = now
}

func (b *bridge) waiting(s peer.Status) string {
	return fmt.Sprintf("waiting for the ROS 1 master at %s: %v", b.address.Master, s.Master)
}

func (b *bridge) diagnose(s *diagnostics.Status) {
	status := b.peer.Status()
	switch {
	case status.Master != nil:
		s.Raise(diagnostics.Error, b.waiting(status))
	case status.Joins > 1:
		s.Message = "registered again with the master"
	default:
		s.Message = "registered with the master"
	}
	s.Add("master", b.address.Master)
	s.Add("uri", b.peer.URI())
	s.Add("registrations", status.Joins)
	for _, problem := range status.Problems {
		s.Raise(diagnostics.Warn, problem)
	}
	for i, r := range b.routes {
		counts := r.counts()
		key, peers := r.topic+" from "+r.ros1, "publishers"
		if r.toROS1 {
			key, peers = r.topic+" to "+r.ros1, "subscribers"
		}
		if i < maxListed {
			s.Add(key, fmt.Sprintf("%s: %d, messages: %d, lost: %d", peers, counts.Peers, counts.Messages, counts.Lost))
		}
		if r.isCommand() && r.toROS1 && counts.Peers == 0 {
			s.Raise(diagnostics.Warn, "nobody in ROS 1 takes the commands on "+r.ros1)
		}
		if r.mismatch != nil {
			if err := r.mismatch(); err != nil {
				s.Raise(diagnostics.Warn, err.Error())
			}
		}
	}
}
