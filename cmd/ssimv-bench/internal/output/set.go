package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

var errBusy = errors.New("another run is writing there; wait for it, or choose another folder")

// A Set is a group of files that appear in a folder together or not at all.
// Names are relative to the folder, with slashes, and at most one folder deep.
// It is not safe for concurrent use.
type Set struct {
	stage
	unlock  func()
	made    []string // the folders that Open made, innermost first
	inputs  []string
	written []string
	removed []string
}

// Open makes dir if need be, checks that it can be written, and keeps other
// sets out of it until Close. It tidies up after any run that was killed there.
func Open(dir string) (*Set, error) {
	s := &Set{unlock: func() {}}
	if err := s.open(dir); err != nil {
		s.Close()
		return nil, failed("to the folder "+dir, err)
	}
	return s, nil
}

func (s *Set) open(dir string) (err error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return errors.New("it is a file")
	}
	for at := filepath.Clean(dir); !exists(at) && at != filepath.Dir(at); at = filepath.Dir(at) {
		s.made = append(s.made, at)
	}
	if err := os.MkdirAll(dir, folderMode); err != nil {
		return err
	}
	// Joining names to an unresolved "link/.." would lead to another folder.
	if s.dir, err = filepath.EvalSymlinks(dir); err != nil {
		return err
	}
	unlock, err := lock(s.dir)
	if err != nil {
		s.made = nil // the other run needs them
		return err
	}
	s.unlock = unlock
	if err := recoverStages(s.dir); err != nil {
		return err
	}
	return probe(s.dir)
}

// Paths returns where the named files are, or will be.
func (s *Set) Paths(names ...string) (paths []string) {
	for _, name := range names {
		paths = append(paths, s.public(name))
	}
	return paths
}

// Protect names files that the set must never replace or remove.
func (s *Set) Protect(inputs ...string) { s.inputs = append(s.inputs, inputs...) }

// Check reports, before any work, why the named files could not be replaced.
func (s *Set) Check(names ...string) error {
	for _, name := range names {
		path, parent := s.public(name), filepath.Dir(name)
		if !filepath.IsLocal(name) || filepath.Dir(parent) != "." {
			return fmt.Errorf("cannot write %q: it is not a file name in %s", name, s.dir)
		}
		if info, err := os.Lstat(s.public(parent)); err == nil && !info.IsDir() {
			return fmt.Errorf("cannot write %s: %s is a file or link, not a folder", path, s.public(parent))
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return failed(path, errIsFolder)
		}
		if err := cmp.Or(spare(path, s.inputs), checkNotHeld(path)); err != nil {
			return err
		}
	}
	return nil
}

// Write adds a file, which stays hidden until Commit. The writer is as in
// [WriteFile]. The file written last is the last to appear where links cannot
// be made, so it can mark the set as complete.
func (s *Set) Write(name string, write func(io.Writer) error) error {
	if err := s.Check(name); err != nil {
		return err
	}
	s.name = cmp.Or(s.name, hiddenName(stageEnding))
	temporary := s.hidden(newFiles, name)
	if err := os.MkdirAll(filepath.Dir(temporary), folderMode); err != nil {
		return failed(s.public(name), err)
	}
	s.written = append(s.written, name)
	return create(s.public(name), temporary, write)
}

// Remove names earlier outputs that Commit deletes, unless they are written anew.
func (s *Set) Remove(names ...string) { s.removed = append(s.removed, names...) }

// Commit publishes the files that were written, of which there must be one or more.
func (s *Set) Commit() error {
	var names []string
	for _, name := range s.removed {
		if !slices.Contains(s.written, name) && !slices.Contains(names, name) && exists(s.public(name)) {
			names = append(names, name)
		}
	}
	for _, name := range s.written {
		// Where there are no locks, another run may have swept the stage away.
		if !exists(s.hidden(newFiles, name)) {
			return failed(s.public(name), errBusy)
		}
	}
	names = append(names, s.written...)
	if err := s.Check(names...); err != nil {
		return err
	}
	if err := s.publish(names); err != nil {
		return failed("to the folder "+s.dir, err)
	}
	s.made, s.name = nil, ""
	return nil
}

// Close discards what was not committed, and lets other runs into the folder.
func (s *Set) Close() {
	if s.name != "" {
		s.settle() // on failure, the next Open tries again
	}
	s.unlock()
	for _, dir := range s.made {
		os.Remove(dir) // only if it is empty
	}
	*s = Set{unlock: func() {}}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
