package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// files maps names, with slashes, to contents.
type files map[string]string

var (
	oldSet   = files{"a": "old a", "b": "old b", "stale": "old stale", "sub/c": "old c", "gone/d": "old d"}
	newSet   = files{"a": "new a", "b": "new b", "fresh": "new fresh", "sub/c": "new c", "made/e": "new e"}
	usersOwn = files{"notes": "mine", "sub/notes": "mine too"}
	errFault = errors.New("injected fault")
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("error %v, want one with %q", err, text)
	}
}

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func union(a, b files) files {
	all := maps.Clone(a)
	maps.Copy(all, b)
	return all
}

func folderWith(t *testing.T, content files) string {
	t.Helper()
	dir := t.TempDir()
	for name, s := range content {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), folderMode))
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(s), fileMode))
	}
	return dir
}

// visible returns what a reader finds in dir, and whether it is all plain files with nothing hidden.
func visible(t *testing.T, dir string) (found files, tidy bool) {
	t.Helper()
	found, tidy = files{}, true
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		hidden := strings.HasPrefix(name, hiddenPrefix)
		tidy = tidy && !hidden && e.Type()&fs.ModeSymlink == 0
		if content, err := os.ReadFile(filepath.Join(dir, name)); err == nil && !hidden {
			found[name] = string(content)
		}
		return nil
	}))
	return found, tidy
}

// wantTidy requires dir to hold exactly one of the given sets, as plain files.
func wantTidy(t *testing.T, dir string, anyOf ...files) {
	t.Helper()
	found, tidy := visible(t, dir)
	if !tidy || !slices.ContainsFunc(anyOf, func(want files) bool { return maps.Equal(found, want) }) {
		t.Fatalf("found %v (tidy: %v), want one of %v", found, tidy, anyOf)
	}
}

// staged returns a set that will replace oldSet by newSet.
func staged(t *testing.T, dir string) *Set {
	t.Helper()
	s, err := Open(dir)
	check(t, err)
	t.Cleanup(s.Close)
	for _, name := range slices.Sorted(maps.Keys(newSet)) {
		check(t, s.Write(name, text(newSet[name])))
	}
	s.Remove(slices.Sorted(maps.Keys(oldSet))...)
	return s
}

// intercept calls before ahead of each rename and link, which fails if it does.
func intercept(t *testing.T, links bool, before func() error) (restore func()) {
	guard := func(op func(a, b string) error) func(a, b string) error {
		return func(a, b string) error {
			if err := before(); err != nil {
				return err
			}
			return op(a, b)
		}
	}
	rename, symlink = guard(os.Rename), guard(os.Symlink)
	if !links {
		symlink = func(string, string) error { return errors.ErrUnsupported }
	}
	restore = func() { rename, symlink = os.Rename, os.Symlink }
	t.Cleanup(restore)
	return restore
}

func within(part, whole files) bool {
	return maps.Equal(union(part, whole), whole) && maps.Equal(union(whole, part), whole)
}

// A kill is played by a panic, after which nothing tidies up; a fault by one failing step.
func TestStoppingAtEveryStepLeavesOneSetWhole(t *testing.T) {
	before, after := union(oldSet, usersOwn), union(newSet, usersOwn)
	for _, c := range []struct{ links, kill bool }{{true, true}, {true, false}, {false, true}, {false, false}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			for stopAt := 1; ; stopAt++ {
				dir, steps := folderWith(t, before), 0
				s := staged(t, dir)
				restore := intercept(t, c.links, func() error {
					found, _ := visible(t, dir)
					whole := maps.Equal(found, before) || maps.Equal(found, after)
					if !within(found, before) && !within(found, after) || !whole && c.links && c.kill && atomicLinks {
						t.Fatalf("step %d shows %v", steps, found)
					}
					if steps++; steps != stopAt {
						return nil
					}
					if c.kill {
						panic(errFault)
					}
					return errFault
				})
				err := commitUntilKilled(s)
				restore()
				if c.kill && err != nil {
					s.name = ""
					s.Close()
					s, err = Open(dir)
					check(t, err)
					err = errFault
				}
				s.Close()
				if wantTidy(t, dir, before, after); err == nil {
					wantTidy(t, dir, after)
				}
				if steps < stopAt {
					if steps < len(newSet) {
						t.Fatalf("only %d steps were intercepted", steps)
					}
					return
				}
			}
		})
	}
}

func commitUntilKilled(s *Set) (err error) {
	defer func() {
		if cause := recover(); cause == errFault {
			err = errFault
		} else if cause != nil {
			panic(cause)
		}
	}()
	return s.Commit()
}

func TestCloseWithoutCommitChangesNothing(t *testing.T) {
	dir := folderWith(t, oldSet)
	staged(t, dir).Close()
	wantTidy(t, dir, oldSet)

	staged(t, filepath.Join(dir, "x", "y")).Close()
	if exists(filepath.Join(dir, "x")) {
		t.Error("the folders that Open made are still there")
	}
}

func TestSecondRunIsRefusedUntilTheFirstCloses(t *testing.T) {
	dir := t.TempDir()
	first := staged(t, dir)
	_, err := Open(dir)
	wantError(t, err, "another run")
	check(t, first.Commit())
	first.Close()
	staged(t, dir).Close()
	wantTidy(t, dir, newSet)
}

func TestSweptStageIsNotCommitted(t *testing.T) {
	dir := folderWith(t, oldSet)
	s := staged(t, dir)
	check(t, recoverStages(dir))
	check(t, s.Write("last", text("x")))
	wantError(t, s.Commit(), "another run")
	s.Close()
	wantTidy(t, dir, oldSet)
}

func TestRefusals(t *testing.T) {
	dir := folderWith(t, oldSet)
	_, err := Open(filepath.Join(dir, "a"))
	wantError(t, err, "it is a file")

	alias := filepath.Join(t.TempDir(), "alias")
	check(t, os.Link(filepath.Join(dir, "stale"), alias))
	s := staged(t, dir)
	s.Protect(alias)
	for name, want := range map[string]string{
		"sub": "it is a folder", "a/x": "not a folder", "../x": "not a file name", "x/y/z": "not a file name", "stale": "it is the input",
	} {
		wantError(t, s.Check(name), want)
	}
	wantError(t, s.Commit(), "it is the input")
	s.Close()
	wantTidy(t, dir, oldSet)
}

func needUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and Unix permissions")
	}
}

func TestLinksAreReplacedNotFollowed(t *testing.T) {
	needUnix(t)
	top := folderWith(t, files{"real/b": "old b", "archive/a": "kept"})
	check(t, os.Symlink("../archive/a", filepath.Join(top, "real", "a")))
	check(t, os.Symlink("real", filepath.Join(top, "out")))
	check(t, os.Chmod(filepath.Join(top, "real", "b"), 0o600))
	s := staged(t, filepath.Join(top, "out"))
	intercept(t, true, func() error {
		if found, _ := visible(t, s.dir); !maps.Equal(found, files{"a": "kept", "b": "old b"}) && !maps.Equal(found, newSet) {
			t.Fatalf("a step shows %v", found)
		}
		return nil
	})
	check(t, s.Commit())
	wantTidy(t, filepath.Join(top, "real"), newSet)
	wantTidy(t, filepath.Join(top, "archive"), files{"a": "kept"})
	if info, err := os.Stat(filepath.Join(top, "out", "b")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("a private file became %v, %v", info.Mode(), err)
	}
}
