package output

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestWriteFileReplacesWhollyOrNotAtAll(t *testing.T) {
	dir := folderWith(t, files{"a": "old"})
	path := filepath.Join(dir, "a")
	err := WriteFile(path, func(w io.Writer) error {
		w.Write(make([]byte, 2*bufferSize))
		return errFault
	})
	wantError(t, err, errFault.Error())
	wantTidy(t, dir, files{"a": "old"})
	check(t, WriteFile(path, text("new")))
	wantTidy(t, dir, files{"a": "new"})
}

func TestCheckFile(t *testing.T) {
	dir := folderWith(t, files{"input": "data"})
	input := filepath.Join(dir, "input")
	check(t, CheckFile(filepath.Join(dir, "new"), input))
	wantError(t, CheckFile(dir+"/./input", input), "it is the input")
	wantError(t, CheckFile(dir), "it is a folder")
	wantError(t, CheckFile(""), "empty")
	absent := filepath.Join(dir, "absent", "x")
	wantError(t, CheckFile(absent), "cannot write "+absent)
	wantTidy(t, dir, files{"input": "data"})
}

func TestWriteFileFollowsALink(t *testing.T) {
	needUnix(t)
	dir, link := folderWith(t, files{"a": "old"}), filepath.Join(t.TempDir(), "link")
	check(t, os.Symlink(filepath.Join(dir, "a"), link))
	check(t, WriteFile(link, text("new")))
	wantTidy(t, dir, files{"a": "new"})
}
