package output

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestFileOpenElsewhereIsRefusedBeforeAnyWork(t *testing.T) {
	dir := folderWith(t, oldSet)
	path := filepath.Join(dir, "a")
	file, err := os.Open(path)
	check(t, err)
	defer file.Close()
	s, err := Open(dir)
	check(t, err)
	defer s.Close()
	if runtime.GOOS != "windows" {
		check(t, s.Check("a"))
		// Play Windows, where an open file cannot be replaced.
		isHeld = func(path string) bool { return filepath.Base(path) == "a" && file.Fd() != ^uintptr(0) }
		defer func() { isHeld = heldOpen }()
	}
	check(t, s.Check("b", "fresh"))
	wantError(t, s.Check("b", "a"), "a: it is open in another program")
	wantError(t, CheckFile(path), "a: it is open in another program")
	check(t, file.Close())
	check(t, s.Check("a"))
}
