//go:build linux || darwin

package output

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func namedPipe(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "pipe")
	check(t, syscall.Mkfifo(path, fileMode))
	return path
}

func TestWriteFileWritesIntoAPipe(t *testing.T) {
	path, read := namedPipe(t), make(chan []byte)
	go func() {
		content, _ := os.ReadFile(path)
		read <- content
	}()
	check(t, CheckFile(path))
	check(t, WriteFile(path, text("through")))
	if got := string(<-read); got != "through" {
		t.Errorf("the pipe gave %q", got)
	}
}

func TestIgnoredWriteErrorIsReported(t *testing.T) {
	path := namedPipe(t)
	reader, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	check(t, err)
	wantError(t, WriteFile(path, func(w io.Writer) error {
		reader.Close()
		w.Write(make([]byte, 2*bufferSize))
		return nil
	}), "cannot write "+path)
}

func TestWriteFileAppendsToRedirectedOutput(t *testing.T) {
	dir := folderWith(t, files{"log": "old, "})
	log, err := os.OpenFile(filepath.Join(dir, "log"), os.O_WRONLY|os.O_APPEND, 0)
	check(t, err)
	defer func(stdout *os.File) { os.Stdout = stdout }(os.Stdout)
	os.Stdout = log
	check(t, WriteFile(log.Name(), text("new")))
	check(t, log.Close())
	wantTidy(t, dir, files{"log": "old, new"})
}
