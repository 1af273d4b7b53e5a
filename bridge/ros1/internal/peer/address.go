package peer

import (
	"cmp"
	"fmt"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
)

// DefaultMaster is where ROS 1 looks for its master unless told otherwise.
const DefaultMaster = "http://localhost:11311"

// Address says where the master is, and how others reach this node.
type Address struct {
	Master string
	Host   string // that peers are told to connect to
	Listen string // the interface to listen on, or "" for all
	// Warning, if set, tells of a setting that was not followed.
	Warning string
}

// Locate reads ROS_HOSTNAME and ROS_IP from an environment, and ROS_MASTER_URI unless
// master is set. With a master on loopback, the node is on loopback alone.
func Locate(master string, getenv func(string) string) (Address, error) {
	source := "the parameter master"
	if master == "" {
		source, master = "ROS_MASTER_URI", cmp.Or(strings.TrimSpace(getenv("ROS_MASTER_URI")), DefaultMaster)
	}
	uri, err := url.Parse(master)
	if err == nil {
		_, err = strconv.ParseUint(uri.Port(), 10, 16)
	}
	if err != nil || uri.Scheme != "http" || uri.Hostname() == "" {
		return Address{}, fmt.Errorf("%s is %q; it must be http://HOST:PORT, such as %s", source, master, DefaultMaster)
	}

	variable := "ROS_HOSTNAME"
	if strings.TrimSpace(getenv(variable)) == "" {
		variable = "ROS_IP"
	}
	a := Address{Master: master, Host: strings.TrimSpace(getenv(variable))}
	if _, err := netip.ParseAddr(a.Host); err != nil && strings.ContainsAny(a.Host, ":/ \t") {
		return Address{}, fmt.Errorf("%s is %q; it must be one address or host name, with no port", variable, a.Host)
	}
	if own := loopback(uri.Hostname()); own != "" && loopback(a.Host) == "" {
		if a.Host != "" {
			a.Warning = fmt.Sprintf("ignored %s=%s, since the master is on loopback; for other machines to connect, give the master by that address too", variable, a.Host)
		}
		a.Host = own
	}
	if a.Host == "" {
		if a.Host, err = os.Hostname(); err != nil {
			return Address{}, fmt.Errorf("set ROS_IP, since this machine's name is unknown: %w", err)
		}
	}
	a.Listen = loopback(a.Host)
	return a, nil
}

// loopback returns the address that a host stands for, if it is plainly on loopback.
func loopback(host string) string {
	if strings.EqualFold(host, "localhost") {
		return "127.0.0.1"
	}
	if ip, err := netip.ParseAddr(host); err == nil && ip.IsLoopback() {
		return host
	}
	return ""
}
