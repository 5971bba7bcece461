package output

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	// hiddenPrefix starts the name of everything temporary.
	hiddenPrefix = ".ssimv-"
	bufferSize   = 64 << 10
	// The umask narrows these.
	fileMode   = 0o666
	folderMode = 0o777
)

// CheckFile reports, before any work, why WriteFile could not write path. It
// refuses a path that is one of the inputs under any name.
func CheckFile(path string, inputs ...string) error {
	target, old, err := resolve(path)
	if err != nil || old != nil && !old.Mode().IsRegular() {
		return failed(path, err)
	}
	return cmp.Or(spare(path, inputs), checkNotHeld(target), failed(path, probe(filepath.Dir(target))))
}

// WriteFile replaces the file at path with what write produces, or on an error
// leaves it as it was. The writer is buffered, and its errors are reported even
// if write ignores them. A device or pipe, such as /dev/stdout, is written in place.
func WriteFile(path string, write func(io.Writer) error) error {
	target, old, err := resolve(path)
	if err != nil {
		return failed(path, err)
	}
	// A rename would cut standard output off from a file that the shell opened for it.
	if stdout, err := os.Stdout.Stat(); err == nil && os.SameFile(old, stdout) {
		return fill(path, os.Stdout, write)
	}
	if old != nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return failed(path, err)
		}
		return cmp.Or(fill(path, file, write), failed(path, file.Close()))
	}
	dir := filepath.Dir(target)
	temporary := filepath.Join(dir, hiddenName(".tmp"))
	if err = create(path, temporary, write); err == nil {
		err = failed(path, os.Rename(temporary, target))
	}
	if err != nil {
		os.Remove(temporary)
		return err
	}
	syncFolder(dir)
	return nil
}

// resolve returns the file that path leads to, and its details if it exists.
func resolve(path string) (target string, info fs.FileInfo, err error) {
	switch info, err = os.Stat(path); {
	case path == "":
		return "", nil, errors.New("the name is empty")
	case errors.Is(err, fs.ErrNotExist):
		return path, nil, nil
	case err != nil:
		return "", nil, err
	case info.IsDir():
		return "", nil, errIsFolder
	case info.Mode().IsRegular():
		path, err = filepath.EvalSymlinks(path)
	}
	return path, info, err
}

var errIsFolder = errors.New("it is a folder")

// create writes the new file temporary, which is to replace path, and flushes it to disk.
func create(path, temporary string, write func(io.Writer) error) error {
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return failed(path, err)
	}
	if old, err := os.Stat(path); err == nil {
		file.Chmod(old.Mode().Perm()) // fails only where there are no permissions to keep
	}
	if err = fill(path, file, write); err == nil {
		err = failed(path, file.Sync())
	}
	return cmp.Or(err, failed(path, file.Close()))
}

// fill runs write on a buffer over file. Errors of the file name
// path; write's own errors pass unchanged.
func fill(path string, file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, bufferSize)
	err := write(buffer)
	return cmp.Or(failed(path, buffer.Flush()), err)
}

// probe checks that files can be made in dir.
func probe(dir string) error {
	name := filepath.Join(dir, hiddenName(".tmp"))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return err
	}
	_, err = file.Write([]byte{0})
	return cmp.Or(err, file.Close(), os.Remove(name))
}

// isHeld reports whether another program keeps a file from being replaced. Tests replace it.
var isHeld = heldOpen

var errHeld = errors.New("it is open in another program; close it there, or write the results elsewhere")

func checkNotHeld(path string) error {
	if isHeld(path) {
		return failed(path, errHeld)
	}
	return nil
}

// spare returns an error if path is one of the inputs.
func spare(path string, inputs []string) error {
	out, err := os.Stat(path)
	if err != nil {
		return nil
	}
	for _, input := range inputs {
		if in, err := os.Stat(input); err == nil && os.SameFile(in, out) {
			return fmt.Errorf("cannot replace %s: it is the input %s; write the results elsewhere", path, input)
		}
	}
	return nil
}

func hiddenName(ending string) string { return hiddenPrefix + rand.Text() + ending }

// syncFolder asks for renames in dir to reach the disk. Some systems cannot.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		folder.Sync()
		folder.Close()
	}
}

// failed reports err under the user's path, in place of a temporary name.
func failed(path string, err error) error {
	switch e := err.(type) {
	case nil:
		return nil
	case *fs.PathError:
		err = e.Err
	case *os.LinkError:
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
