package tf

import "testing"

func TestNamedFor(t *testing.T) {
	for _, c := range []struct {
		frame, namespace string
		want             bool
	}{
		{"r1/base_link", "/r1", true},
		{"/site/r1/base_link", "/site/r1", true},
		{"base_link", "/a", false},
		{"base_link", "/base", false},
		{"r10/base_link", "/r1", false},
		{"/base_link", "/", false},
	} {
		if NamedFor(c.frame, c.namespace) != c.want {
			t.Errorf("%+v", c)
		}
	}
}
