package replay

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"io"
	"strings"
)

//go:embed page
var files embed.FS

// scripts are joined in this order. They share one scope.
var scripts = []string{"run.js", "floor.js", "timeline.js", "panel.js", "player.js"}

// WritePage writes the page, with a line that sums up the run.
//
// All that users have named reaches it as JSON, in which "<" is escaped, and its script
// shows that only as text. Its policy lets no other script run and nothing be fetched.
func (r *Recording) WritePage(w io.Writer, summary string) (err error) {
	p := r.page
	p.Summary, p.End, p.Obstacles = summary, r.now, r.obstacles
	if p.Floor, err = newFloor(r.world); err != nil {
		return err
	}
	script := `"use strict";` + "\n"
	for _, name := range scripts {
		script += read(name)
	}
	digest := sha256.Sum256([]byte(script))
	fill := strings.NewReplacer("{{style}}", read("style.css"), "{{script}}", script, "{{digest}}", base64.StdEncoding.EncodeToString(digest[:]))
	before, after, _ := strings.Cut(read("page.html"), "{{data}}")
	if _, err := fill.WriteString(w, before); err != nil {
		return err
	}
	if err := json.NewEncoder(w).Encode(p); err != nil {
		return err
	}
	_, err = fill.WriteString(w, after)
	return err
}

func read(name string) string {
	text, err := files.ReadFile("page/" + name)
	if err != nil {
		panic(err) // It is embedded.
	}
	// A browser takes the digest after this change, which a checkout on Windows makes necessary.
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}
