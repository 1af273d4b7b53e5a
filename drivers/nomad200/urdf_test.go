package nomad200

import (
	"encoding/xml"
	"fmt"
	"os"
	"testing"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestTheURDFHasTheSensorsWhereTheDriverDoes(t *testing.T) {
	var robot struct {
		Joints []struct {
			Parent struct {
				Link string `xml:"link,attr"`
			} `xml:"parent"`
			Child struct {
				Link string `xml:"link,attr"`
			} `xml:"child"`
			Origin struct {
				XYZ string `xml:"xyz,attr"`
				RPY string `xml:"rpy,attr"`
			} `xml:"origin"`
		} `xml:"joint"`
	}
	text, err := os.ReadFile("../../urdf/nomad200.urdf")
	if err == nil {
		err = xml.Unmarshal(text, &robot)
	}
	if err != nil {
		t.Fatal(err)
	}
	origins := map[string]string{}
	for _, j := range robot.Joints {
		origins[j.Parent.Link+"/"+j.Child.Link] = j.Origin.XYZ + " " + j.Origin.RPY
	}
	for kind, ring := range map[string]drivers.Ring{"sonar": Profile().Sonar, "infrared": Profile().Infrared} {
		for i, want := range ring.Mounts {
			var got geom.Pose
			var z float64
			_, err := fmt.Sscanf(origins[fmt.Sprintf("turret/%s_%d", kind, i)], "%g %g %g 0 0 %g", &got.X, &got.Y, &z, &got.Heading)
			if off := want.Inverse().Compose(got); err != nil || z != ring.Height || !near(off.X, 0, 1e-4) || !near(off.Y, 0, 1e-4) || !near(off.Heading, 0, 1e-4) {
				t.Errorf("%s %d is at %v, %v m up, want %v: %v", kind, i, got, z, want, err)
			}
		}
	}
}
