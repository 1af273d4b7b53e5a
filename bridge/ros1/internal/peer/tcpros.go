package peer

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"slices"
	"strings"
)

// maxHeader is the most bytes in a connection header.
const maxHeader = 1 << 20

// bridgeField is in the header of this package's publishers. ROS 1 ignores fields that it does not know.
const bridgeField = "switchyard_bridge"

// header is what each end of a TCPROS connection says first.
type header map[string]string

// appendBlock adds data behind its length, which is how TCPROS frames everything.
func appendBlock(to, data []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(to, uint32(len(data))), data...)
}

func readBlock(r io.Reader, limit int) ([]byte, error) {
	var prefix [4]byte
	if _, err := io.ReadFull(r, prefix[:]); err != nil {
		return nil, err
	}
	size := int64(binary.LittleEndian.Uint32(prefix[:]))
	if size > int64(limit) {
		return nil, fmt.Errorf("it announces %d bytes, and the limit is %d", size, limit)
	}
	// Memory is taken as the bytes come, and not on the peer's word.
	var data []byte
	for len(data) < int(size) {
		have, more := len(data), min(int(size)-len(data), max(len(data), 64<<10))
		data = slices.Grow(data, more)[:have+more]
		if _, err := io.ReadFull(r, data[have:]); err != nil {
			return nil, err
		}
	}
	return data, nil
}

func (h header) write(conn net.Conn) error {
	var fields []byte
	for _, key := range slices.Sorted(maps.Keys(h)) {
		fields = appendBlock(fields, []byte(key+"="+h[key]))
	}
	_, err := conn.Write(appendBlock(nil, fields))
	return err
}

func readHeader(r io.Reader) (header, error) {
	data, err := readBlock(r, maxHeader)
	if err != nil {
		return nil, err
	}
	h := header{}
	for len(data) > 0 {
		if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
			return nil, errors.New("its connection header is malformed")
		}
		end := 4 + int(binary.LittleEndian.Uint32(data))
		key, value, _ := strings.Cut(string(data[4:end]), "=")
		h[key], data = value, data[end:]
	}
	return h, nil
}

// check compares the peer's type with a topic's. As in ROS 1, only the md5 sum counts,
// so tf/tfMessage passes for tf2_msgs/TFMessage.
func (h header) check(t *Topic) error {
	if sum := h["md5sum"]; sum != "*" && sum != t.Type.MD5 {
		return fmt.Errorf("it has %s with the md5 sum %s, not %s with %s", brief(h["type"]), brief(sum), t.Type.Name, t.Type.MD5)
	}
	return nil
}

// brief makes a peer's words fit for a log.
func brief(s string) string {
	const most = 300
	if len(s) > most {
		s = s[:most] + "…"
	}
	return strings.Map(func(r rune) rune { return max(r, ' ') }, strings.ToValidUTF8(s, "?"))
}
