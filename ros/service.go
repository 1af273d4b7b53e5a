package ros

import (
	"fmt"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

// Serve offers a service whose response is what handle returns. It answers whether
// or not the node is active.
func Serve[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](
	n *Node, name string, service msgs.Service[Req, Res], handle func(Req) Res,
) {
	ServeDeferred[Req, Res, PReq, PRes](n, name, service, func(req Req, reply func(Res)) { reply(handle(req)) })
}

// ServeDeferred is like [Serve], but handle may keep reply and call it from a later
// callback. Only the first call counts.
func ServeDeferred[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](
	n *Node, name string, service msgs.Service[Req, Res], handle func(req Req, reply func(Res)),
) {
	n.serve(name, service.TypeName, decoding[Req, Res, PReq, PRes](handle))
}

// ServeShared is like [ServeDeferred], for a service that several nodes offer on
// purpose. Each gets every request, and the first response counts.
func ServeShared[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](
	n *Node, name string, service msgs.Service[Req, Res], handle func(req Req, reply func(Res)),
) {
	n.offer(name, service.TypeName, true, decoding[Req, Res, PReq, PRes](handle))
}

func decoding[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](handle func(Req, func(Res))) func(*exchange, []byte) {
	return func(x *exchange, data []byte) {
		var req Req
		if x.decode(data, PReq(&req)) {
			handle(req, func(res Res) { x.respond(PRes(&res)) })
		}
	}
}

func (n *Node) serve(name, typeName string, handle func(x *exchange, request []byte)) {
	n.offer(name, typeName, false, handle)
}

func (n *Node) offer(name, typeName string, shared bool, handle func(x *exchange, request []byte)) {
	e, err := n.serviceEndpoint(name, typeName)
	e.Shared = shared
	if err == nil {
		full := e.Name
		err = n.backend.Serve(e, func(request []byte, reply func([]byte)) {
			handle(&exchange{node: n, service: full, reply: reply}, request)
		})
	}
	if err != nil {
		n.miswired(fmt.Errorf("service %q: %w", name, err))
	}
}

// exchange is a request that waits for its response.
type exchange struct {
	node    *Node
	service string
	reply   func([]byte) // nil once used
}

// decode reads the request into m, or drops it.
func (x *exchange) decode(data []byte, m cdr.Message) bool {
	err := x.node.scratch.decoder.Decode(data, m)
	if err != nil {
		x.node.undecodable(x.service, err)
		x.reply(nil)
	}
	return err == nil
}

func (x *exchange) respond(m cdr.Message) {
	reply := x.reply
	if reply == nil {
		return
	}
	x.reply = nil
	data, err := x.node.scratch.encoder.Encode(m)
	if err != nil {
		x.node.faults.Error("cannot reply on "+x.service, "error", err)
	}
	reply(data)
}
