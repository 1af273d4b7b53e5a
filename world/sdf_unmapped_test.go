package world_test

import (
	"testing"
	"testing/fstest"

	"github.com/switchyard-ros/switchyard/world"
)

func TestSDFModelsThatAreMarkedUnmappedAreLeftOut(t *testing.T) {
	const link = `<link name="l"><collision name="c"><geometry><sphere><radius>0.5</radius></sphere></geometry></collision></link>`
	w, warnings, err := world.Read(fstest.MapFS{
		"models/post/model.sdf":  {Data: []byte(`<sdf><model name="post">` + link + `</model></sdf>`)},
		"models/robot/model.sdf": {Data: []byte(`<sdf><model name="robot" switchyard:unmapped="true">` + link + `</model></sdf>`)},
		"w.sdf": {Data: []byte(`<sdf xmlns:switchyard="urn:switchyard"><world name="w">
			<model name="door" switchyard:unmapped="true">` + link + `</model>
			<include><uri>model://robot</uri></include>
			<include switchyard:unmapped="true"><uri>model://post</uri><name>cone</name></include>
			<include switchyard:unmapped="false"><uri>model://post</uri><pose>3 0 0 0 0 0</pose></include>
			</world></sdf>`)},
	}, "w.sdf")
	if err != nil || len(warnings) > 0 || len(w.Pillars) != 1 || w.Pillars[0].Centre.X != 3 {
		t.Errorf("got %+v, %q, %v", w, warnings, err)
	}
}
