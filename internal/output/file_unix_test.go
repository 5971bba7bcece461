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
