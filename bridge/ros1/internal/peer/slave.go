package peer

import (
	"fmt"
	"os"
	"slices"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/xmlrpc"
)

// answer is the slave API. The first parameter of each method is the caller's name.
func (n *Node) answer(method string, params xmlrpc.Value) (xmlrpc.Value, error) {
	result := xmlrpc.Int(0)
	switch method {
	case "requestTopic":
		n.mu.Lock()
		p := n.publishers[params.At(1).Text]
		n.mu.Unlock()
		if p == nil {
			return reply(-1, "not a publisher of that topic", xmlrpc.Array()), nil
		}
		if !slices.ContainsFunc(params.At(2).Items, func(protocol xmlrpc.Value) bool { return protocol.At(0).Text == "TCPROS" }) {
			n.Report("%s: the subscriber %s does not offer TCPROS", p.Name, brief(params.At(0).Text))
			return reply(0, "only TCPROS is spoken here", xmlrpc.Array()), nil
		}
		result = xmlrpc.Array(xmlrpc.String("TCPROS"), xmlrpc.String(n.options.Host), xmlrpc.Int(n.data.port()))
	case "publisherUpdate":
		n.mu.Lock()
		s := n.subscribers[params.At(1).Text]
		n.mu.Unlock()
		if s != nil {
			s.update(params.At(2).Texts())
		}
	case "getPublications":
		result = n.topics("Publisher")
	case "getSubscriptions":
		result = n.topics("Subscriber")
	case "getBusInfo":
		result = n.busInfo()
	case "getBusStats":
		result = xmlrpc.Array(xmlrpc.Array(), xmlrpc.Array(), xmlrpc.Array())
	case "getMasterUri":
		result = xmlrpc.String(n.options.Master)
	case "getPid":
		result = xmlrpc.Int(os.Getpid())
	case "shutdown":
		n.options.OnShutdown(brief(params.At(0).Text + ": " + params.At(1).Text))
	case "paramUpdate":
	default:
		return result, fmt.Errorf("there is no method %q", brief(method))
	}
	return reply(1, "", result), nil
}

func reply(code int, comment string, value xmlrpc.Value) xmlrpc.Value {
	return xmlrpc.Array(xmlrpc.Int(code), xmlrpc.String(comment), value)
}

func (n *Node) topics(role string) (list xmlrpc.Value) {
	for _, r := range n.registrations() {
		if r.role == role {
			list.Items = append(list.Items, xmlrpc.Strings(r.topic.Name, r.topic.Type.Name))
		}
	}
	return list
}

// busInfo lists the connections, for "rosnode info".
func (n *Node) busInfo() (list xmlrpc.Value) {
	add := func(id int, peer, direction, topic string) {
		list.Items = append(list.Items, xmlrpc.Array(
			xmlrpc.Int(id), xmlrpc.String(peer), xmlrpc.String(direction), xmlrpc.String("TCPROS"), xmlrpc.String(topic), xmlrpc.True))
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.publishers {
		for o := range p.outlets {
			add(o.id, o.caller, "o", p.Name)
		}
	}
	for _, s := range n.subscribers {
		for uri, source := range s.sources {
			if source.id != 0 {
				add(source.id, uri, "i", s.Name)
			}
		}
	}
	return list
}
