// Package browser drives a headless Chromium for tests, by the DevTools protocol over a
// pipe. It opens no port.
package browser

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// Page is the one tab of a browser.
type Page struct {
	t        testing.TB
	commands *os.File
	pipe     *os.File
	replies  *bufio.Reader
	session  string
	calls    int
	loaded   bool

	// Faults has the exceptions and console errors so far, and Requests the addresses asked for.
	Faults, Requests []string
}

// Start starts a browser that ends with the test. CHROMIUM names one that is not on the PATH.
func Start(t testing.TB, width, height int) *Page {
	t.Helper()
	var program string
	for _, name := range []string{os.Getenv("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && program == "" {
			program = path
		}
	}
	if program == "" {
		testenv.Missing(t, "Chromium")
	}
	// Its other processes may still be writing here when it has ended, which t.TempDir takes for a fault.
	profile, err := os.MkdirTemp("", "switchyard-chromium-")
	must(t, err)
	cmd := exec.Command(program, "--headless", "--remote-debugging-pipe", "--user-data-dir="+profile, "--disable-gpu", "--disable-quic",
		"--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND")
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox") // without which it does not start as root
	}
	p := &Page{t: t}
	var in, out *os.File
	in, p.commands, err = os.Pipe()
	must(t, err)
	p.pipe, out, err = os.Pipe()
	must(t, err)
	cmd.ExtraFiles, p.replies = []*os.File{in, out}, bufio.NewReader(p.pipe)
	must(t, cmd.Start())
	_, _ = in.Close(), out.Close()
	t.Cleanup(func() {
		stuck := time.AfterFunc(5*time.Second, func() { _ = cmd.Process.Kill() })
		defer stuck.Stop()
		// It ends when its pipe does.
		_, _, _, _ = p.commands.Close(), p.pipe.Close(), cmd.Wait(), os.RemoveAll(profile)
	})

	target := call[struct{ TargetID string }](p, "Target.createTarget", `{"url": "about:blank"}`).TargetID
	p.session = call[struct{ SessionID string }](p, "Target.attachToTarget", fmt.Sprintf(`{"targetId": %q, "flatten": true}`, target)).SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		p.send(domain+".enable", "{}")
	}
	p.send("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width": %d, "height": %d, "deviceScaleFactor": 1, "mobile": false}`, width, height))
	return p
}

// Open loads an address.
func (p *Page) Open(url string) {
	p.t.Helper()
	p.loaded = false
	for p.send("Page.navigate", `{"url": `+quote(url)+"}"); !p.loaded; {
		p.receive()
	}
}

// Eval returns the value of a JavaScript expression, once the next frame has been drawn. A promise is waited for.
func Eval[T any](p *Page, expression string) T {
	p.t.Helper()
	script := "new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn))).then(() => " + expression + ")"
	reply := call[struct {
		Result           struct{ Value T }
		ExceptionDetails json.RawMessage
	}](p, "Runtime.evaluate", `{"returnByValue": true, "awaitPromise": true, "expression": `+quote(script)+"}")
	if reply.ExceptionDetails != nil {
		p.t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

// Point is a place in the window, in pixels from its left and its top.
type Point [2]float64

// Within returns the point a share of the way across the middle of the first element that matches a selector.
func (p *Page) Within(selector string, share float64) Point {
	p.t.Helper()
	return Eval[Point](p, fmt.Sprintf("(({x, y, width, height}) => [x + %g * width, y + height / 2])(document.querySelector(%s).getBoundingClientRect())", share, quote(selector)))
}

// Text returns what the first element that matches a selector says.
func (p *Page) Text(selector string) string {
	p.t.Helper()
	return Eval[string](p, "document.querySelector("+quote(selector)+").textContent")
}

// Click clicks the mouse.
func (p *Page) Click(at Point) { p.Drag(at, at) }

// Drag moves the mouse with its button down.
func (p *Page) Drag(from, to Point) {
	const button = `"button": "left", "clickCount": 1`
	p.mouse("mousePressed", from, button)
	p.mouse("mouseMoved", to, button)
	p.mouse("mouseReleased", to, button)
}

// Wheel turns the wheel by so many pixels, which are negative for upward.
func (p *Page) Wheel(at Point, pixels float64) {
	p.mouse("mouseWheel", at, fmt.Sprintf(`"deltaX": 0, "deltaY": %g`, pixels))
}

func (p *Page) mouse(kind string, at Point, fields string) {
	p.send("Input.dispatchMouseEvent", fmt.Sprintf(`{"type": %q, "x": %g, "y": %g, %s}`, kind, at[0], at[1], fields))
}

// Press presses a key, named as KeyboardEvent.key has it.
func (p *Page) Press(key string) {
	for _, kind := range []string{"keyDown", "keyUp"} {
		p.send("Input.dispatchKeyEvent", fmt.Sprintf(`{"type": %q, "key": %s}`, kind, quote(key)))
	}
}

type message struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

func call[T any](p *Page, method, params string) (result T) {
	p.t.Helper()
	must(p.t, json.Unmarshal(p.send(method, params), &result))
	return result
}

func (p *Page) send(method, params string) json.RawMessage {
	p.t.Helper()
	p.calls++
	_, err := fmt.Fprintf(p.commands, `{"id": %d, "sessionId": %q, "method": %q, "params": %s}`+"\x00", p.calls, p.session, method, params)
	must(p.t, err)
	for {
		if m := p.receive(); m.Error != nil {
			p.t.Fatalf("%s: %s", method, m.Error)
		} else if m.ID == p.calls {
			return m.Result
		}
	}
}

func (p *Page) receive() (m message) {
	p.t.Helper()
	must(p.t, p.pipe.SetReadDeadline(time.Now().Add(2*time.Minute)))
	text, err := p.replies.ReadBytes(0)
	must(p.t, err)
	must(p.t, json.Unmarshal(text[:len(text)-1], &m))
	switch m.Method {
	case "Page.loadEventFired":
		p.loaded = true
	case "Page.javascriptDialogOpening":
		p.t.Fatalf("a dialog has opened: %s", m.Params)
	case "Runtime.exceptionThrown", "Log.entryAdded":
		if m.Method != "Log.entryAdded" || strings.Contains(string(m.Params), `"level":"error"`) {
			p.Faults = append(p.Faults, string(m.Params))
		}
	case "Network.requestWillBeSent":
		var sent struct{ Request struct{ URL string } }
		must(p.t, json.Unmarshal(m.Params, &sent))
		p.Requests = append(p.Requests, sent.Request.URL)
	}
	return m
}

func quote(s string) string {
	quoted, _ := json.Marshal(s) // which cannot fail for a string
	return string(quoted)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("the browser: %v", err)
	}
}
