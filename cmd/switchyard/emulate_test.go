package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"strings"
	"testing"
	"time"
)

// emulateNomad serves the emulator until the test ends, and returns its address.
func emulateNomad(t *testing.T, args ...string) string {
	t.Helper()
	ctx, interrupt := context.WithCancel(t.Context())
	printed, stdout := io.Pipe()
	var stderr bytes.Buffer
	exit := make(chan int, 1)
	go func() {
		exit <- execute(ctx, append([]string{"emulate", "nomad200", "--listen", "127.0.0.1:0"}, args...), stdout, &stderr)
		_ = stdout.Close()
	}()
	t.Cleanup(func() {
		interrupt()
		if code := <-exit; code != 0 {
			t.Errorf("exit code %d: %s", code, &stderr)
		}
	})
	line, _ := bufio.NewReader(printed).ReadString('\n')
	address, ok := strings.CutPrefix(strings.TrimSpace(line), "listening on ")
	if !ok {
		t.Fatalf("it printed %q", line)
	}
	return address
}

// nomadClient knows the protocol as bytes, and shares no code with the emulator.
type nomadClient struct {
	net.Conn
	t *testing.T
}

func dialNomad(t *testing.T, address string) nomadClient {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
	return nomadClient{conn, t}
}

func (c nomadClient) read(size int) []byte {
	c.t.Helper()
	b := make([]byte, size)
	if _, err := io.ReadFull(c, b); err != nil {
		c.t.Fatal(err)
	}
	return b
}

func (c nomadClient) greeted(want string) nomadClient {
	c.t.Helper()
	if got := hex.EncodeToString(c.read(11)); got != want {
		c.t.Fatalf("the greeting is %s, want %s", got, want)
	}
	return c
}

// ask sends an opcode and its payload, in hex, and returns the reply's payload.
func (c nomadClient) ask(request string) []byte {
	c.t.Helper()
	sum := func(b []byte) (total byte) {
		for _, x := range b {
			total += x
		}
		return total
	}
	body, _ := hex.DecodeString(strings.ReplaceAll(request, " ", ""))
	frame := append([]byte{1, byte(len(body) + 1), 0}, body...)
	for _, b := range append(frame, sum(frame), 0x5C) {
		if _, err := c.Write([]byte{b}); err != nil {
			c.t.Fatal(err)
		}
	}
	for {
		reply := c.read(3)
		reply = append(reply, c.read(int(reply[1])+256*int(reply[2])+1)...)
		end := len(reply) - 2
		switch {
		case reply[0] != 1 || reply[end] != sum(reply[:end]) || reply[end+1] != 0x5C:
			c.t.Fatalf("% X is no frame", reply)
		case reply[3] == body[0]:
			return reply[4:end]
		case reply[3] != 8: // Garbage before the request may have drawn a NAK.
			c.t.Fatalf("%s drew % X", request, reply)
		}
	}
}

const powerOnGreeting = "ffffffffff000000000000"

func TestEmulatorMovesAndSenses(t *testing.T) {
	t.Parallel()
	c := dialNomad(t, emulateNomad(t, "--start", "3.6,0")).greeted(powerOnGreeting)
	// From the ring, the wall ahead is at 7 in, and at 81 in along the edge of the cones that
	// look sideways. The one behind is out of reach.
	if s := c.ask("07"); len(s) != 48 || s[8] != 7 || s[12] != 81 || s[16] != 255 || s[20] != 81 || s[0]&0xF != 4 {
		t.Errorf("the state is % X", s)
	}
	c.ask("01 B80B B80B B80B") // ac(3000, 3000, 3000)
	c.ask("03 1480 0000 6480") // pr(-20, 0, -100)
	c.ask("1F 01 01 01 05")    // ws
	if got := hex.EncodeToString(c.ask("15")); got != "148000000000ac0d" {
		t.Errorf("the pose is %s, want x −20 and the turret at 3500", got)
	}
	c.ask("05 C800 0000 0000") // vm(200, 0, 0), into the wall
	for !bytes.Equal(c.ask("1B")[:3], []byte{0, 0, 1}) {
		time.Sleep(10 * time.Millisecond)
	}
	time.Sleep(150 * time.Millisecond)
	if pose := c.ask("15"); pose[0] < 53 || pose[0] > 53+11 || pose[1] != 0 {
		t.Errorf("the wall is at x = 53, and the pose is % X", pose)
	}
}

func TestEmulatorOutlivesItsClients(t *testing.T) {
	t.Parallel()
	address := emulateNomad(t)
	first := dialNomad(t, address).greeted(powerOnGreeting)
	garbage := make([]byte, 100_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(garbage)
	if _, err := first.Write(append(garbage, 1, 200, 0)); err != nil {
		t.Fatal(err)
	}
	second := dialNomad(t, address)
	if s := first.ask("06 0000 0000 20 00 01"); len(s) != 2+2+7 {
		t.Errorf("with only the speed and the compass, the state is % X", s)
	}
	if n, err := second.Read(make([]byte, 1)); n > 0 || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a second client read %d bytes: %v", n, err)
	}
	first.ask("05 1400 0000 0000")
	_, _ = first.Write([]byte{1, 8, 0, 5}) // It leaves in the middle of a frame.
	_ = first.Close()
	for range 20 {
		_ = dialNomad(t, address).Close()
	}
	last := dialNomad(t, address).greeted("0000000020010000000000")
	if s := last.ask("1F 01 00 00 05"); s[0] != 0 || s[4] != 0 {
		t.Errorf("the robot drives on without its client: % X", s)
	}
}

func TestEmulatorInput(t *testing.T) {
	inNewFolder(t, map[string]string{
		"cell.map":  "type octile\nheight 3\nwidth 3\nmap\n@@@\n@@.\n@@@\n",
		"wall.yaml": "world: {walls: [[0, 1, 9, 1]]}\nrobots: [{name: a, start: [5, 0, 1.5708], goals: [[2, 0]]}]",
	})
	for args, want := range map[string]byte{"--map=cell.map": 11, "wall.yaml": 31} {
		if got := dialNomad(t, emulateNomad(t, args)).greeted(powerOnGreeting).ask("14")[0]; got != want {
			t.Errorf("with %s, sonar 0 reads %d in, want %d", args, got, want)
		}
	}
	const line = "emulate nomad200 --listen 127.0.0.1:0 "
	expectExit(t, 2, "emulate labmate --listen 127.0.0.1:0", "takes nomad200")
	expectExit(t, 2, "emulate nomad200 --listen nowhere", "HOST:PORT")
	expectExit(t, 2, "emulate nomad200 --listen "+emulateNomad(t), "in use")
	expectExit(t, 2, line+"gone.yaml", "gone.yaml")
	expectExit(t, 2, line+"wall.yaml --map cell.map", "not both")
	expectExit(t, 2, line+"--map cell.map --start 0.5,0.5", "(0.5, 0.5) is in a wall")
	expectExit(t, 2, line+"--start 3.9,0", "too near")
	expectExit(t, 2, line+"--start NaN,0", "finite")
	expectExit(t, 2, line+"--start 1", "X,Y")
}
