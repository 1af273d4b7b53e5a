package drivers_test

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/internal/drivertest"
	"github.com/switchyard-ros/switchyard/drivers/labmate"
	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type triple [3]float64

func (t *triple) UnmarshalText(text []byte) error {
	_, err := fmt.Sscan(string(text), &t[0], &t[1], &t[2])
	return err
}

type reference struct {
	Link string `xml:"link,attr"`
}

type joint struct {
	Name   string    `xml:"name,attr"`
	Parent reference `xml:"parent"`
	Child  reference `xml:"child"`
	Origin struct {
		XYZ triple `xml:"xyz,attr"`
		RPY triple `xml:"rpy,attr"`
	} `xml:"origin"`
}

type shape struct {
	Radius float64 `xml:"radius,attr"`
	Size   triple  `xml:"size,attr"`
}

type urdf struct {
	Links []struct {
		Name     string `xml:"name,attr"`
		Box      shape  `xml:"collision>geometry>box"`
		Cylinder shape  `xml:"collision>geometry>cylinder"`
	} `xml:"link"`
	Joints []joint `xml:"joint"`
}

// check compares a URDF with a profile, and with its driver's parameters. It asks that
// every other link hangs from base_link by one joint, which makes a tree.
func check(text string, p drivers.Profile, parameters map[string]any) error {
	var u urdf
	if err := xml.Unmarshal([]byte(text), &u); err != nil {
		return err
	}
	var faults []error
	expect := func(holds bool, format string, args ...any) {
		if !holds {
			faults = append(faults, fmt.Errorf(format, args...))
		}
	}
	joints, names := map[string]joint{}, map[string]bool{}
	for _, j := range u.Joints {
		expect(j.Parent.Link == "base_link" && joints[j.Child.Link].Name == "" && !names[j.Name], "joint %s breaks the tree", j.Name)
		joints[j.Child.Link], names[j.Name] = j, true
	}
	links, reach, sensors := map[string]bool{}, 0.0, 0
	for _, l := range u.Links {
		j, hangs := joints[l.Name]
		expect(hangs != (l.Name == "base_link") && !links[l.Name], "link %s breaks the tree", l.Name)
		links[l.Name] = true
		at := j.Origin.XYZ
		reach = max(reach, l.Cylinder.Radius+math.Hypot(math.Abs(at[0])+l.Box.Size[0]/2, math.Abs(at[1])+l.Box.Size[1]/2))
		if radius, ok := parameters["wheel_radius"]; ok && strings.HasSuffix(l.Name, "_wheel") {
			expect(l.Cylinder.Radius == radius && at[2] == radius, "%s has the wrong radius", l.Name)
		}
		if strings.HasPrefix(l.Name, "sonar_") || strings.HasPrefix(l.Name, "infrared_") {
			sensors++
		}
	}
	expect(links["base_link"] && len(links) == len(joints)+1, "the tree has %d links and %d joints", len(links), len(joints))
	expect(reach <= p.Radius && reach > p.Radius-0.01, "the body reaches %g m", reach)
	expect(sensors == len(p.Sonar.Mounts)+len(p.Infrared.Mounts), "there are %d sensors", sensors)
	left, right := joints["left_wheel"], joints["right_wheel"]
	expect(2*left.Origin.XYZ[1] == parameters["wheel_separation"] && right.Origin.XYZ[1] == -left.Origin.XYZ[1], "the wheels are misplaced")
	if name, ok := parameters["left_joint"]; ok {
		expect(left.Name == name && right.Name == parameters["right_joint"], "the wheels' joints are misnamed")
	}
	for kind, ring := range map[string]drivers.Ring{"sonar_": p.Sonar, "infrared_": p.Infrared} {
		for i, mount := range ring.Mounts {
			o := joints[fmt.Sprint(kind, i)].Origin
			expect(drivertest.Near(geom.Pose{X: o.XYZ[0], Y: o.XYZ[1], Heading: o.RPY[2]}, mount, 1e-5) && o.XYZ[2] == ring.Height, "%s%d is misplaced", kind, i)
		}
	}
	return errors.Join(faults...)
}

func TestURDFsAgreeWithTheirDrivers(t *testing.T) {
	for name, c := range map[string]struct {
		profile    drivers.Profile
		setup      ros.Setup
		parameters map[string]any
	}{
		"unicycle": {unicycle.Profile(), unicycle.Setup, nil},
		"labmate":  {labmate.Profile(), labmate.Setup, map[string]any{"port": "ros"}},
	} {
		data, err := os.ReadFile("../urdf/" + name + ".urdf")
		if err != nil {
			t.Fatal(err)
		}
		text, defaults := string(data), map[string]any{}
		for _, p := range drivertest.New(t).Add("driver", c.parameters, c.setup).Parameters() {
			defaults[p.Name] = p.Default
		}
		if err := check(text, c.profile, defaults); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		for sound, broken := range map[string]string{
			"</robot>": "", `<child link="left_wheel"/>`: `<child link="base_link"/>`,
			`<link name="right_wheel">`: `<link name="wheel">`, `radius="0.3"`: `radius="0.6"`, `xyz="0 -0.`: `xyz="0 -0.0`,
		} {
			if check(strings.ReplaceAll(text, sound, broken), c.profile, defaults) == nil {
				t.Errorf("%s passes with %q in place of %s", name, broken, sound)
			}
		}
	}
}
