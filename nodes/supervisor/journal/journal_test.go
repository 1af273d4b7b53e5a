package journal_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// write opens a disk and gives it these frames.
func write(tb testing.TB, disk journal.Disk, first string, rest ...string) *journal.Journal {
	tb.Helper()
	_, err := disk.Open()
	must(tb, err)
	j := journal.New(disk)
	must(tb, j.Rewrite([]byte(first)))
	for _, text := range rest {
		must(tb, j.Append([]byte(text)))
	}
	return j
}

func texts(file []byte) (found []string, err error) {
	frames, err := journal.Read(file)
	for _, f := range frames {
		found = append(found, string(f.Data))
	}
	return found, err
}

func sample(t *testing.T) []byte {
	path := filepath.Join(t.TempDir(), "new", "folder", "journal")
	disk := journal.File(path)
	defer disk.Close()
	write(t, disk, "one", "", "three")
	file, err := os.ReadFile(path)
	must(t, err)
	return file
}

func TestAnyChangedOrMissingByteIsDamage(t *testing.T) {
	file := sample(t)
	if found, err := texts(file); err != nil || !slices.Equal(found, []string{"one", "", "three"}) {
		t.Fatalf("read %q, %v", found, err)
	}
	for i := range file {
		flipped := bytes.Clone(file)
		flipped[i] ^= 0x10
		for _, bad := range [][]byte{flipped, file[:i]} {
			_, err := journal.Read(bad)
			if damage, ok := errors.AsType[*journal.DamageError](err); !ok || damage.Offset > int64(i) || damage.Offset < int64(i)-16 {
				t.Errorf("spoiled at byte %d of %d, it gives %v", i, len(bad), err)
			}
		}
	}
}

func TestANewerVersionIsNamed(t *testing.T) {
	file := sample(t)
	file[8] = journal.Version + 1
	if _, err := journal.Read(file); err == nil || !strings.Contains(err.Error(), fmt.Sprint("version ", journal.Version+1)) {
		t.Error(err)
	}
}

func TestACrashInMidWriteLosesAtMostThatWrite(t *testing.T) {
	outcomes := map[int]int{}
	for seed := range uint64(200) {
		disk := journal.NewMemory("disk", seed)
		j := write(t, disk, "one", "two")
		syncs := seed % 2 // that still succeed
		disk.BeforeSync = func() {
			if syncs == 0 {
				disk.Close()
			}
			syncs--
		}
		if j.Append([]byte("three")) == nil {
			t.Fatal("a write outlasted the power")
		}
		found, err := texts(disk.Bytes())
		if err != nil || len(found) < 2 || !slices.Equal(found, []string{"one", "two", "three"}[:len(found)]) {
			t.Fatalf("seed %d: read %q, %v", seed, found, err)
		}
		outcomes[len(found)]++
	}
	if outcomes[2] == 0 || outcomes[3] == 0 {
		t.Errorf("the crashes are all alike: %v", outcomes)
	}
}

func TestDamageAfterAPowerCutIsNoTear(t *testing.T) {
	for seed := range uint64(20) {
		disk := journal.NewMemory("disk", seed)
		write(t, disk, "one", "two")
		disk.Close()
		disk.Bytes()[len(disk.Bytes())-1]++
		if found, err := texts(disk.Bytes()); err == nil {
			t.Fatalf("seed %d: read %q", seed, found)
		}
	}
}

func TestAFileHasOneUserByAnyName(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "journal"), filepath.Join(t.TempDir(), "link")
	first := journal.File(path)
	must(t, write(t, first, "one").Rewrite([]byte("anew")))
	must(t, os.Symlink(path, link))
	second := journal.File(link)
	if _, err := second.Open(); !errors.Is(err, journal.ErrLocked) {
		t.Errorf("a second user gets %v", err)
	}
	second.Close()
	first.Close()
	file, err := second.Open()
	defer second.Close()
	if found, _ := texts(file); err != nil || !slices.Equal(found, []string{"anew"}) {
		t.Errorf("after the first has gone, it reads %q, %v", found, err)
	}
}

func TestFilesThatAreSetAsideAreAllKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	for _, text := range []string{"", "junk"} {
		must(t, os.WriteFile(path, []byte(text), 0o666))
		disk := journal.File(path)
		if file, err := disk.Open(); err != nil || file == nil {
			t.Errorf("%q counts as no journal: %v", text, err)
		}
		_, err := disk.SetAside()
		must(t, err)
		disk.Close()
	}
	for name, want := range map[string]string{".damaged-1": "", ".damaged-2": "junk"} {
		if text, err := os.ReadFile(path + name); err != nil || string(text) != want {
			t.Errorf("%s holds %q, %v", name, text, err)
		}
	}
	if _, err := journal.File(filepath.Dir(path)).Open(); err == nil {
		t.Error("a folder is taken for a journal")
	}
}
