package main

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestNamesOfFilesCannotSteerATerminal(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("names cannot hold control characters")
	}
	const name = "a\x1b[2J\u202e.csv"
	for text, code := range map[string]int{"u,u\n1,2\n": exitSuccess, "u\n1\nx\n2\n": exitFailure} {
		got := mustExit(t, code, `a\x1b[2J\u202e.csv`, "inspect", filepath.Join(writeFolder(t, map[string]string{name: text}), name))
		if strings.ContainsAny(got.stderr+got.stdout, "\x1b\u202e") {
			t.Errorf("printed %q and %q", got.stdout, got.stderr)
		}
	}
}
