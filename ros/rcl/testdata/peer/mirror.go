package main

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// mirror passes whatever comes to /in/TYPE on to /out/TYPE, and the answers back. It
// tells on /seen what Go made of each value, since an echo could hide a misreading.
func mirror(n *ros.Node) error {
	seen := ros.NewPublisher[std_msgs.String](n, "/seen", ros.LatchedQoS.WithDepth(1000))
	mirrorAll(n, func(m cdr.Message) {
		text, err := json.Marshal([]any{m.TypeName(), plain(reflect.ValueOf(m).Elem())})
		if err != nil {
			n.Fail(err)
		}
		seen.Publish(&std_msgs.String{Data: string(text)})
	})
	return nil
}

func plain(v reflect.Value) any {
	switch v.Kind() {
	case reflect.Struct:
		fields := map[string]any{}
		for i := range v.NumField() {
			fields[strings.ToLower(strings.ReplaceAll(v.Type().Field(i).Name, "_", ""))] = plain(v.Field(i))
		}
		return fields
	case reflect.Slice, reflect.Array:
		items := make([]any, v.Len())
		for i := range items {
			items[i] = plain(v.Index(i))
		}
		return items
	case reflect.Float32:
		return v.Float()
	}
	return v.Interface()
}

func topic[M any, P cdr.Pointer[M]](n *ros.Node, saw func(cdr.Message)) {
	name, qos := P(new(M)).TypeName(), ros.LatchedQoS.WithDepth(10)
	out := ros.NewPublisher[M, P](n, "/out/"+name, qos)
	ros.Subscribe[M, P](n, "/in/"+name, qos, func(m M) {
		saw(P(&m))
		out.Publish(&m)
	})
}

func service[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](n *ros.Node, saw func(cdr.Message), s msgs.Service[Req, Res]) {
	out := ros.NewClient[Req, Res, PReq, PRes](n, "/out/"+s.TypeName, s)
	ros.ServeDeferred[Req, Res, PReq, PRes](n, "/in/"+s.TypeName, s, func(req Req, reply func(Res)) {
		saw(PReq(&req))
		out.Call(req, ros.NoTimeout, func(res Res, err error) {
			if err != nil {
				n.Fail(err)
			}
			saw(PRes(&res))
			reply(res)
		})
	})
}

func action[G, R, F any, PG cdr.Pointer[G], PR cdr.Pointer[R], PF cdr.Pointer[F]](n *ros.Node, saw func(cdr.Message), a msgs.Action[G, R, F]) {
	out := ros.NewActionClient[G, R, F, PG, PR, PF](n, "/out/"+a.TypeName, a)
	ros.ServeAction[G, R, F, PG, PR, PF](n, "/in/"+a.TypeName, a, func(g *ros.ServerGoal[G, R, F]) {
		saw(PG(&g.Goal))
		sent := out.Send(g.Goal, ros.NoTimeout, func(result R, err error) {
			saw(PR(&result))
			switch {
			case err == nil:
				g.Succeed(result)
			case errors.Is(err, ros.ErrCanceled):
				g.Canceled(result)
			case errors.Is(err, ros.ErrAborted):
				g.Abort(result)
			default:
				n.Fail(err)
			}
		}).OnFeedback(func(f F) {
			saw(PF(&f))
			g.Feedback(f)
		})
		g.OnCancel(sent.Cancel)
	})
}
