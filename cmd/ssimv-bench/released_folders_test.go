package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The first release's files are in releasedFolder itself, and each later release has a
// folder in it. The README there describes them.
const (
	releasedFolder = "../../testdata/released"
	firstRelease   = "9d297a5"
)

// A release is the absolute path of the folder that has what one release offered and wrote.
type release string

func releaseNamed(t *testing.T, name string) release {
	t.Helper()
	if name == firstRelease {
		name = ""
	}
	dir, err := filepath.Abs(filepath.Join(releasedFolder, name))
	if err != nil {
		t.Fatal(err)
	}
	return release(dir)
}

// forEachRelease runs check as a subtest for every release.
func forEachRelease(t *testing.T, check func(*testing.T, release)) {
	names := []string{firstRelease}
	for _, list := range mustGlob(t, releasedFolder+"/*/commands.txt") {
		names = append(names, filepath.Base(filepath.Dir(list)))
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) { check(t, releaseNamed(t, name)) })
	}
}

// forEachReleasedCommand runs check as a subtest for every release's commands of one
// kind, each time in a new copy of the release's files.
func forEachReleasedCommand(t *testing.T, kind string, check func(*testing.T, releasedCommand)) {
	forEachRelease(t, func(t *testing.T, r release) {
		for _, command := range r.commands(t, kind) {
			t.Run(command.name, func(t *testing.T) {
				r.enter(t)
				check(t, command)
			})
		}
	})
}

func (r release) path(name string) string { return filepath.Join(string(r), name) }

func (r release) lines(t *testing.T, name string) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(readText(t, r.path(name))), "\n")
}

// enter makes a copy of the release's files the working folder.
func (r release) enter(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(string(r))); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

// A releasedCommand is a line of commands.txt, which has a kind, a name and the arguments.
type releasedCommand struct {
	name string
	args []string
}

// commands returns the release's commands of one kind, of which there must be some.
func (r release) commands(t *testing.T, kind string) (commands []releasedCommand) {
	t.Helper()
	for _, line := range r.lines(t, "commands.txt") {
		if words := strings.Fields(line); words[0] == kind {
			commands = append(commands, releasedCommand{words[1], words[2:]})
		}
	}
	if len(commands) == 0 {
		t.Fatalf("%s has no line of the kind %q", r.path("commands.txt"), kind)
	}
	return commands
}

// mustGlob returns the files that match pattern, of which there must be some.
func mustGlob(t *testing.T, pattern string) []string {
	t.Helper()
	files, err := filepath.Glob(pattern)
	if len(files) == 0 {
		t.Fatalf("no file matches %s (error: %v)", pattern, err)
	}
	return files
}
