package spec

import "testing"

func TestNamespaces(t *testing.T) {
	cases := [][2]string{
		{"robot-1", "robot_1_2"}, // the next robot keeps its own valid name
		{"robot_1", "robot_1"},
		{"R2", "R2"},
		{"7", "robot_7"},
		{"Gabelstapler Ü", "Gabelstapler_U"},
		{"fleet/a", "fleet_a"},
		{"a__b", "a_b"},
		{"搬运", "robot"},
		{"叉车", "robot_2"},
		{"supervisor", "supervisor_2"},
	}
	robots := make([]Robot, len(cases))
	for i, c := range cases {
		robots[i].Name = c[0]
	}
	assignNamespaces(robots)
	for i, c := range cases {
		if got := robots[i].Namespace; got != c[1] {
			t.Errorf("%q has the namespace %q, want %q", c[0], got, c[1])
		}
	}
}
