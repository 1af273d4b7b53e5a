package main

import (
	"encoding/xml"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// policy is the part of sros2's format that params/fleet.policy.xml uses.
type policy struct {
	Enclaves []struct {
		Path     string `xml:"path,attr"`
		Profiles []struct {
			Namespace string `xml:"ns,attr"`
			Rules     []struct {
				Verbs []xml.Attr `xml:",any,attr"`
				Names []string   `xml:",any"`
			} `xml:",any"`
		} `xml:"profiles>profile"`
	} `xml:"enclaves>enclave"`
}

func readPolicy(t *testing.T) (p policy) {
	data, err := os.ReadFile("../../params/fleet.policy.xml")
	if err == nil {
		err = xml.Unmarshal(data, &p)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// allows matches as DDS does, where * stands for slashes too. To execute an action is to
// publish its topics and to reply to its services.
func (p policy) allows(enclave, verb, name string) bool {
	for _, e := range p.Enclaves {
		for _, profile := range e.Profiles {
			for _, rule := range profile.Rules {
				for _, v := range rule.Verbs {
					subject, hidden := name, false
					if v.Name.Local == "execute" && (verb == "publish" || verb == "reply") {
						subject, _, hidden = strings.Cut(name, "/_action/")
					}
					if e.Path != enclave || v.Value != "ALLOW" || v.Name.Local != verb && !hidden {
						continue
					}
					for _, pattern := range rule.Names {
						if !path.IsAbs(pattern) {
							pattern = path.Join(profile.Namespace, pattern)
						}
						if regexp.MustCompile("^" + strings.ReplaceAll(pattern, "*", ".*") + "$").MatchString(subject) {
							return true
						}
					}
				}
			}
		}
	}
	return false
}

func TestThePolicyAllowsAllThatTheNodesDo(t *testing.T) {
	p, dir := readPolicy(t), t.TempDir()
	type process struct {
		enclave, namespace, programs string
		parameters                   map[string]any
	}
	replica := func(name string) process {
		return process{"/supervisor", name, "supervisor map", map[string]any{
			"replica": name, "members": []string{"a", "b", "c"}, "journal": filepath.Join(dir, name), "scenario": "warehouse",
		}}
	}
	for name, processes := range map[string][]process{
		"alone": {
			{"/supervisor", "", "supervisor map", map[string]any{"scenario": "warehouse"}},
			{"/robots/r1", "r1", "robot static_tf", map[string]any{"child": "odom"}},
			{"/operator", "", "markers recorder", map[string]any{"bag": filepath.Join(dir, "bag")}},
		},
		"replicas": {
			replica("a"), replica("b"), replica("c"),
			{"/robots/r1", "r1", "unicycle arbiter follower pilot context static_tf localizer", map[string]any{"manager": "context", "fleet": true}},
		},
	} {
		sys, enclaves := embedded.New(embedded.Options{}), map[string]string{}
		for _, process := range processes {
			nodes, err := findNodes(strings.Fields(process.programs))
			if err != nil {
				t.Fatal(err)
			}
			for _, node := range nodes {
				node.Options.Namespace, node.Options.SharedParameters = process.namespace, process.parameters
				n, err := sys.Start(node.Options, node.Setup)
				if err != nil {
					t.Fatal(err)
				}
				enclaves[n.FullName()] = process.enclave
			}
		}
		// The supervisor opens a robot's topics once that has reported.
		base, err := sys.Start(ros.Options{Name: "base"}, func(n *ros.Node) error {
			odom := ros.NewPublisher[nav_msgs.Odometry](n, "/r1/base/odom", ros.DefaultQoS)
			m := nav_msgs.Odometry{}
			m.Pose.Pose.Orientation.W = 1
			n.Every(50*time.Millisecond, func() {
				m.Header = n.Now().Header("odom")
				odom.Publish(&m)
			})
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		sys.Run(3 * time.Second)
		if len(base.Publishers("/r1/grant")) == 0 {
			t.Errorf("%s: the robot has not joined", name)
		}
		sys.Kill(base)
		w := sys.Wiring()
		for node := range enclaves {
			// These come with ROS 2 and with use_sim_time.
			w.Servers = append(w.Servers, ros.Endpoint{Node: node, Name: node + "/get_type_description"})
			w.Subscribers = append(w.Subscribers, ros.Endpoint{Node: node, Name: "/clock"}, ros.Endpoint{Node: node, Name: "/clock" + ros.PingTopic})
			w.Publishers = append(w.Publishers, ros.Endpoint{Node: node, Name: "/clock" + ros.PongTopic})
		}
		for verb, ends := range map[string][]ros.Endpoint{"publish": w.Publishers, "subscribe": w.Subscribers, "request": w.Clients, "reply": w.Servers} {
			for _, end := range ends {
				if !p.allows(enclaves[end.Node], verb, end.Name) {
					t.Errorf("%s: %s may not %s %s", name, end.Node, verb, end.Name)
				}
			}
		}
		sys.Shutdown()
	}
}

func TestThePolicyKeepsEachToItsOwnPart(t *testing.T) {
	p := readPolicy(t)
	for act, want := range map[string]string{
		"publish /r1/grant":                         "/supervisor",
		"publish /r1/route":                         "/supervisor",
		"publish /map":                              "/supervisor",
		"publish /supervisor/raft/a/log":            "/supervisor",
		"reply /supervisor/submit":                  "/supervisor",
		"publish /supervisor/reports":               "/robots/r1",
		"publish /r1/cmd_vel":                       "/robots/r1",
		"publish /r2/cmd_vel":                       "",
		"publish /clock":                            "",
		"publish /r1/goal_pose":                     "/operator",
		"request /r2/go_to_poses/_action/send_goal": "/operator",
		"request /supervisor/remove_robot":          "/operator",
		"request /supervisor/resume":                "/operator",
		"request /supervisor/set_parameters":        "/operator",
		"request /supervisor/submit":                "/robots/r1 /operator",
	} {
		var may []string
		for _, e := range p.Enclaves {
			if verb, name, _ := strings.Cut(act, " "); p.allows(e.Path, verb, name) {
				may = append(may, e.Path)
			}
		}
		if got := strings.Join(may, " "); got != want {
			t.Errorf("%q may %s; want %q", got, act, want)
		}
	}
}
