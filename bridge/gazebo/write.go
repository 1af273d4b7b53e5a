package gazebo

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// receiptFile lists what was written into a folder, in the format of sha256sum.
const receiptFile = ".switchyard-export"

const receiptHeader = "# Written by switchyard gazebo export, which replaces only files that still match this list.\n"

// receipt holds lines of the receipt file.
type receipt map[receiptLine]bool

type receiptLine struct{ sum, name string }

func lineFor(name string, content []byte) receiptLine {
	return receiptLine{fmt.Sprintf("%x", sha256.Sum256(content)), name}
}

// Write stores the files in a folder, which it makes if need be. It replaces or removes a
// file only if an earlier Write made it and nobody has changed it since. If any other is in
// the way, it writes nothing.
func (f Files) Write(folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	if err := f.write(root); err != nil {
		return fmt.Errorf("%s: %w", filepath.Clean(folder), err)
	}
	return nil
}

func (f Files) write(root *os.Root) error {
	old, err := readReceipt(root)
	if err != nil {
		return err
	}
	names, now := slices.Sorted(maps.Keys(f)), receipt{}
	for _, name := range names {
		line := lineFor(name, f[name])
		now[line] = true
		switch there, err := lineOnDisk(root, name); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case there != line && !old[there]:
			return fmt.Errorf("%s is in the way: it was edited, or is not from an export; move it, or export to another folder", name)
		}
	}
	// Both are listed meanwhile, so that an export which breaks off can be run again.
	both := maps.Clone(old)
	maps.Copy(both, now)
	if err := both.write(root); err != nil {
		return err
	}
	for _, name := range names {
		if err := replace(root, name, f[name]); err != nil {
			return err
		}
	}
	for line := range old {
		if _, wanted := f[line.name]; wanted {
			continue
		}
		if there, err := lineOnDisk(root, line.name); err == nil && there == line {
			if err := root.Remove(line.name); err != nil {
				return err
			}
			_ = root.Remove(path.Dir(line.name)) // It stays unless it is empty.
		}
	}
	return now.write(root)
}

// lineOnDisk describes a file as it is. What is no plain file matches no line.
func lineOnDisk(root *os.Root, name string) (receiptLine, error) {
	const tooLarge = 256 << 20 // for anything that an export holds
	info, err := root.Lstat(name)
	if err != nil || !info.Mode().IsRegular() || info.Size() > tooLarge {
		return receiptLine{}, err
	}
	content, err := root.ReadFile(name)
	return lineFor(name, content), err
}

func readReceipt(root *os.Root) (receipt, error) {
	r := receipt{}
	content, err := root.ReadFile(receiptFile)
	if errors.Is(err, fs.ErrNotExist) {
		return r, nil
	} else if err != nil {
		return nil, err
	}
	lines, ours := strings.CutPrefix(strings.ReplaceAll(string(content), "\r", ""), receiptHeader)
	if !ours {
		return nil, fmt.Errorf("%s is in the way: it is not from an export; move it, or export to another folder", receiptFile)
	}
	for line := range strings.SplitSeq(lines, "\n") {
		if sum, name, ok := strings.Cut(line, "  "); ok && sum != "" {
			r[receiptLine{sum, name}] = true
		}
	}
	return r, nil
}

func (r receipt) write(root *os.Root) error {
	var lines []string
	for line := range r {
		lines = append(lines, line.sum+"  "+line.name+"\n")
	}
	slices.Sort(lines)
	return replace(root, receiptFile, []byte(receiptHeader+strings.Join(lines, "")))
}

// replace leaves either the old file or the whole new one.
func replace(root *os.Root, name string, content []byte) error {
	if err := root.MkdirAll(path.Dir(name), 0o777); err != nil {
		return err
	}
	draft := fmt.Sprintf("%s.%d.partial", name, os.Getpid())
	file, err := root.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Close()); err == nil {
		err = root.Rename(draft, name)
	}
	if err != nil {
		_ = root.Remove(draft)
	}
	return err
}
