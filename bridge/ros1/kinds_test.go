package ros1

import (
	"fmt"
	"hash/crc32"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/internal/ros1test"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

var onlyInROS2 = []string{"Variance", "TextureResource", "Texture", "UvCoordinates", "UVCoordinates", "MeshFile"}

// fill gives each field the value that every_type.py does. What is sent also has leading
// slashes, and the fields that ROS 1 lacks.
func fill(v reflect.Value, path string, sent bool) {
	number := int64(crc32.ChecksumIEEE([]byte(path)))
	switch kind := v.Kind(); {
	case strings.HasSuffix(v.Type().PkgPath(), "builtin_interfaces"):
		v.Field(0).SetInt(number % 1000)
		v.Field(1).SetUint(uint64(number % 999_983))
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if name := v.Type().Field(i).Name; sent || !slices.Contains(onlyInROS2, name) {
				fill(v.Field(i), path+"."+strings.ToLower(name), sent)
			}
		}
	case kind == reflect.Slice, kind == reflect.Array:
		if kind == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		}
		for i := range v.Len() {
			fill(v.Index(i), fmt.Sprint(path, ".", i), sent)
		}
	case kind == reflect.String && !strings.HasSuffix(path, "frameid"):
		v.SetString(path + " é")
	case kind == reflect.String && sent:
		v.SetString("/" + path)
	case kind == reflect.String:
		v.SetString(path)
	case kind == reflect.Bool:
		v.SetBool(true)
	case v.CanFloat():
		v.SetFloat(float64(number%1000)/8 - 50)
	case v.CanInt():
		v.SetInt(number%100 + 20)
	default:
		v.SetUint(uint64(number%100 + 20))
	}
}

func sample(k *kind, sent bool) cdr.Message {
	m := k.new()
	fill(reflect.ValueOf(m).Elem(), "", sent)
	return m
}

func TestEveryTypeBothWaysAgainstRospy(t *testing.T) {
	t.Parallel()
	network := ros1test.New(t)
	network.StartMaster()
	var names, topics []string
	for _, k := range kinds() {
		names = append(names, k.Name)
		topics = append(topics,
			fmt.Sprintf("topic: /to/%s, type: %[1]s, direction: to_ros1", k.Name),
			fmt.Sprintf("topic: /from/%s, type: %s, direction: from_ros1", k.Name, k.ros2))
	}
	judge, heard := network.Python("every_type.py", names...), map[*kind]cdr.Message{}
	r := newRig(t, network.URI, topics, func(n *ros.Node) {
		for _, k := range kinds() {
			publish := k.advertise(n, "/to/"+k.Name, ros.LatchedQoS)
			n.Every(200*time.Millisecond, func() { publish(sample(k, true)) })
			ros.SubscribeRaw(n, "/from/"+k.Name, k.ros2, ros.DefaultQoS, func(data []byte) {
				if heard[k] == nil {
					heard[k] = k.new()
					if err := cdr.Unmarshal(data, heard[k]); err != nil {
						t.Error(err)
					}
				}
			})
		}
	})
	for _, k := range kinds() {
		if verdict := judge.WaitFor(k.Name + ": "); verdict != "right" {
			t.Errorf("%s in ROS 1: %s", k.Name, verdict)
		}
	}
	r.until("every type has come", func() bool { return len(heard) == len(kinds()) })
	if err := r.stop(); err != nil {
		t.Error(err)
	}
	for k, got := range heard {
		want := sample(k, false)
		if command, ok := got.(*geometry_msgs.TwistStamped); ok {
			want.(*geometry_msgs.TwistStamped).Header = ros.TimeOf(command.Header.Stamp).Header("base_link")
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s from ROS 1:\n%s", k.Name, diff)
		}
	}
}

func TestAnArrowStripBecomesALine(t *testing.T) {
	m := visualization_msgs.MarkerArray{Markers: []visualization_msgs.Marker{{Type: visualization_msgs.MarkerArrowStrip}, {Type: visualization_msgs.MarkerCube}}}
	simplify(&m)
	if m.Markers[0].Type != visualization_msgs.MarkerLineStrip || m.Markers[1].Type != visualization_msgs.MarkerCube {
		t.Errorf("got %+v", m)
	}
}
