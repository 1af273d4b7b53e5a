//go:build !ros2

package rcl

import (
	"errors"
	"strings"
	"testing"
)

func TestTheDefaultBuildSaysHowToGetROS(t *testing.T) {
	err := Run(t.Context(), nil, Node{})
	if !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), "scripts/with-ros") {
		t.Errorf("got %v", err)
	}
}
