package output

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const stageEnding = ".stage"

// The entries of a staging folder.
const (
	newFiles = "new"
	oldFiles = "old"
	// current is the link that the public names lead through.
	current = "current"
	// spareLink is where a link is made before it is renamed into place.
	spareLink = "link"
	// journal lists the names being published, each ended by a zero byte.
	journal = "names"
	// Without links, movedOut holds the old files until all are there, and is
	// then renamed to replaced. That rename commits the new ones.
	movedOut = "moved"
	replaced = "replaced"
)

// Tests replace these, to fail or stop at each step.
var (
	rename  = os.Rename
	symlink = os.Symlink
)

// A stage is a hidden folder, name, inside the output folder dir.
type stage struct{ dir, name string }

func (s stage) public(name string) string { return filepath.Join(s.dir, name) }

func (s stage) hidden(parts ...string) string {
	return filepath.Join(s.dir, s.name, filepath.Join(parts...))
}

// publish makes the public names show what is in new/, and nothing if they are
// not there. After an error, settle leaves one set whole.
func (s stage) publish(names []string) error {
	if len(names) == 1 && filepath.Dir(names[0]) == "." {
		if err := rename(s.hidden(newFiles, names[0]), s.public(names[0])); err != nil {
			return err
		}
		return s.settle()
	}
	if err := os.WriteFile(s.hidden(journal), []byte(strings.Join(names, "\x00")+"\x00"), fileMode); err != nil {
		return err
	}
	swap := s.swapLinks
	if s.linkOld(names) != nil {
		swap = s.moveOut
	}
	if err := swap(names); err != nil {
		return err
	}
	return s.settle()
}

// linkOld makes current show the old files. It changes nothing in public.
func (s stage) linkOld(names []string) error {
	if !atomicLinks {
		return errors.ErrUnsupported
	}
	for _, name := range names {
		path, kept := s.public(name), s.hidden(oldFiles, name)
		if !exists(path) {
			continue
		}
		err := os.MkdirAll(filepath.Dir(kept), folderMode)
		if target, notLink := os.Readlink(path); notLink != nil {
			err = cmp.Or(err, os.Link(path, kept))
		} else {
			err = cmp.Or(err, copyLink(filepath.Dir(path), target, kept))
		}
		if err != nil {
			return err
		}
	}
	return symlink(oldFiles, s.hidden(current))
}

// copyLink makes a link at path that leads where target does from dir.
func copyLink(dir, target, path string) error {
	dir, err := filepath.Abs(dir)
	if !filepath.IsAbs(target) {
		target = dir + string(filepath.Separator) + target
	}
	return cmp.Or(err, symlink(target, path))
}

// swapLinks leads every public name through current, then turns current to new/.
func (s stage) swapLinks(names []string) error {
	for _, name := range names {
		if err := s.placeLink(s.linkTarget(name), s.public(name)); err != nil {
			return err
		}
	}
	return s.placeLink(newFiles, s.hidden(current))
}

func (s stage) linkTarget(name string) string {
	target := filepath.Join(s.name, current, name)
	if filepath.Dir(name) != "." {
		return filepath.Join("..", target)
	}
	return target
}

func (s stage) placeLink(target, path string) error {
	if err := symlink(target, s.hidden(spareLink)); err != nil {
		return err
	}
	return move(s.hidden(spareLink), path)
}

// moveOut takes the old files out of view, the last name first.
func (s stage) moveOut(names []string) error {
	if err := os.Mkdir(s.hidden(movedOut), folderMode); err != nil {
		return err
	}
	for _, name := range slices.Backward(names) {
		if exists(s.public(name)) {
			if err := move(s.public(name), s.hidden(movedOut, name)); err != nil {
				return err
			}
		}
	}
	return rename(s.hidden(movedOut), s.hidden(replaced))
}

// settle ends a publication, however far it came: it puts whichever set is in
// force in place as plain files, and deletes the stage. It can be repeated.
func (s stage) settle() error {
	list, err := os.ReadFile(s.hidden(journal))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	from, notLinked := os.Readlink(s.hidden(current))
	if notLinked != nil {
		if from = movedOut; exists(s.hidden(replaced)) {
			from = newFiles
		}
	}
	for name := range strings.SplitSeq(string(list), "\x00") {
		if !filepath.IsLocal(name) {
			continue
		}
		path, kept := s.public(name), s.hidden(from, name)
		target, _ := os.Readlink(path)
		switch ours := target == s.linkTarget(name); {
		case exists(kept) && (ours || !exists(path)):
			err = move(kept, path)
		case ours:
			err = os.Remove(path)
		default: // in place already, or put there by the user since
			err = nil
		}
		if err != nil {
			return err
		}
		if info, err := os.Lstat(filepath.Dir(path)); err == nil && info.IsDir() && filepath.Dir(name) != "." {
			os.Remove(filepath.Dir(path)) // only if it is empty
		}
	}
	syncFolder(s.dir)
	// The journal goes first, so that a half-deleted stage is never acted on.
	if err := os.Remove(s.hidden(journal)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.RemoveAll(s.hidden())
}

func move(from, to string) error {
	if err := os.MkdirAll(filepath.Dir(to), folderMode); err != nil {
		return err
	}
	return rename(from, to)
}

// recoverStages settles the stages that killed runs left in dir.
func recoverStages(dir string) error {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if name := e.Name(); e.IsDir() && strings.HasPrefix(name, hiddenPrefix) && strings.HasSuffix(name, stageEnding) {
			err = cmp.Or(err, stage{dir, name}.settle())
		}
	}
	return err
}
