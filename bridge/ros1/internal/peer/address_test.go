package peer

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestLocate(t *testing.T) {
	name, _ := os.Hostname()
	const remote = "ROS_MASTER_URI=http://robot.invalid:11311/ "
	for environment, want := range map[string]string{
		"":                                   `127.0.0.1 on "127.0.0.1"`,
		"ROS_HOSTNAME=localhost":             `localhost on "127.0.0.1"`,
		"ROS_MASTER_URI=http://[::1]:1":      `::1 on "::1"`,
		"ROS_IP=192.0.2.7":                   `127.0.0.1 on "127.0.0.1" ignored ROS_IP=192.0.2.7`,
		remote:                               name + " on ",
		remote + "ROS_IP=192.0.2.7":          `192.0.2.7 on ""`,
		remote + "ROS_IP=127.0.0.1":          `127.0.0.1 on "127.0.0.1"`,
		remote + "ROS_IP=1 ROS_HOSTNAME=me":  `me on ""`,
		remote + "ROS_IP=192.0.2.7:11311":    `ROS_IP is "192.0.2.7:11311"`,
		"ROS_MASTER_URI=robot.invalid:11311": "it must be http://HOST:PORT",
		"ROS_MASTER_URI=http://localhost":    "it must be http://HOST:PORT",
	} {
		values := map[string]string{}
		for _, pair := range strings.Fields(environment) {
			key, value, _ := strings.Cut(pair, "=")
			values[key] = value
		}
		a, err := Locate("", func(key string) string { return values[key] })
		if got := fmt.Sprintf("%s on %q %s %v", a.Host, a.Listen, a.Warning, err); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", environment, got, want)
		}
	}
}
