package switchyard

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	pageName    = regexp.MustCompile(`\bdocs/[\w/-]+\.md(#[\w-]+)?`)
	// quotedMessage is how the troubleshooting page writes a message: as bold code.
	quotedMessage = regexp.MustCompile("\\*\\*`([^`]+)`\\*\\*")
)

// readAll returns the text of every file with one of the extensions, by its path.
func readAll(t *testing.T, extensions ...string) map[string]string {
	t.Helper()
	texts := map[string]string{}
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.HasPrefix(entry.Name(), ".")) {
			return fs.SkipDir
		}
		if entry.IsDir() || !slices.Contains(extensions, path.Ext(name)) {
			return nil
		}
		text, err := os.ReadFile(name)
		texts[name] = string(text)
		return err
	})
	if err != nil || len(texts) == 0 {
		t.Fatalf("read %d files: %v", len(texts), err)
	}
	return texts
}

// resolves says whether a link on a page leads to a file, and to a heading as GitHub names it.
func resolves(files fs.FS, page, link string) bool {
	file, anchor, _ := strings.Cut(link, "#")
	if file != "" {
		page = path.Join(path.Dir(page), file)
	}
	if anchor == "" {
		_, err := fs.Stat(files, page)
		return err == nil
	}
	text, err := fs.ReadFile(files, page)
	if err != nil {
		return false
	}
	headings := heading.FindAllStringSubmatch(fencedBlock.ReplaceAllString(string(text), ""), -1)
	return slices.ContainsFunc(headings, func(h []string) bool {
		return anchor == strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
	})
}

func TestLinksInTheManualResolve(t *testing.T) {
	pages := readAll(t, ".md")
	for page, text := range pages {
		for _, link := range linkTarget.FindAllStringSubmatch(fencedBlock.ReplaceAllString(text, ""), -1) {
			if !strings.Contains(link[1], "://") && !resolves(os.DirFS("."), page, link[1]) {
				t.Errorf("%s: the link to %s leads nowhere", page, link[1])
			}
		}
		if strings.HasPrefix(page, "docs/") && !strings.Contains(pages["README.md"], "("+page+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
}

func TestPagesThatTheSourceNamesExist(t *testing.T) {
	for file, text := range readAll(t, ".go", ".py", ".yaml", ".xml", ".msg", ".srv", ".action") {
		for _, page := range pageName.FindAllString(text, -1) {
			if !resolves(os.DirFS("."), ".", page) {
				t.Errorf("%s names %s, which does not exist", file, page)
			}
		}
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	files := fstest.MapFS{"a/b.md": {Data: []byte("# A robot's `odom`\n```sh\n# comment\n```\n")}}
	for link, want := range map[string]bool{
		"b.md": true, "../a": true, "#a-robots-odom": true, "b.md#a-robots-odom": true,
		"c.md": false, "a/b.md": false, "#odom": false, "#comment": false, "c.md#a-robots-odom": false,
	} {
		if got := resolves(files, "a/b.md", link); got != want {
			t.Errorf("%s resolves: %v", link, got)
		}
	}
}

// stringLiterals returns the strings in a Go file, one to a line.
func stringLiterals(source string) string {
	var (
		tokens   scanner.Scanner
		literals strings.Builder
	)
	tokens.Init(token.NewFileSet().AddFile("", -1, len(source)), []byte(source), nil, 0)
	for {
		_, kind, literal := tokens.Scan()
		if kind == token.EOF {
			return literals.String()
		}
		if kind == token.STRING {
			text, _ := strconv.Unquote(literal)
			literals.WriteString(text + "\n")
		}
	}
}

func TestTroubleshootingQuotesRealMessages(t *testing.T) {
	var said strings.Builder
	for file, text := range readAll(t, ".go", ".py", ".cmake") {
		switch {
		case path.Ext(file) != ".go":
			said.WriteString(text)
		case !strings.HasSuffix(file, "_test.go"):
			said.WriteString(stringLiterals(text))
		}
	}
	messages := quotedMessage.FindAllStringSubmatch(readAll(t, ".md")["docs/troubleshooting.md"], -1)
	if len(messages) == 0 {
		t.Error("the page quotes no message")
	}
	for _, message := range messages {
		// An ellipsis stands for what the program fills in.
		for words := range strings.SplitSeq(message[1], "…") {
			if !strings.Contains(said.String(), strings.TrimSpace(words)) {
				t.Errorf("nothing says %q, of the message %q", words, message[1])
			}
		}
	}
}
