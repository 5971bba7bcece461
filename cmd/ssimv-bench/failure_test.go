//go:build linux || darwin

package main

import (
	"bufio"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// shownIn is filesIn without what is hidden.
func shownIn(t *testing.T, dir string) map[string]string {
	files := filesIn(t, dir)
	maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasPrefix(name, ".") })
	return files
}

// startLongFit starts a fit that would run for minutes, and waits until it has read its data.
func startLongFit(t *testing.T, out string) (*exec.Cmd, *bufio.Reader) {
	files := sampleFiles(20000, 10)
	files["notes.csv"] = "a\n" // which draws a warning once the data is read
	cmd := subprocess(t, "fit", writeFolder(t, files), "--out", out, "--preset", "paper", "--rules", "64", "--iterations", "10000")
	pipe, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	stderr := bufio.NewReader(pipe)
	line, _ := stderr.ReadString('\n')
	wantText(t, line, "notes.csv")
	return cmd, stderr
}

func TestSignalsLeaveEarlierResults(t *testing.T) {
	data := sampleFolder(t)
	out := fitted(t, data, "--imputed")
	before := filesIn(t, out)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		cmd, stderr := startLongFit(t, out)
		mustExit(t, exitFailure, "another run", "fit", data, "--out", out)
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		rest, _ := stderr.ReadString(0)
		cmd.Wait()
		if signal != syscall.SIGKILL && (cmd.ProcessState.ExitCode() != exitFailure || !strings.Contains(rest, "interrupted")) {
			t.Errorf("%v: %v, %q", signal, cmd.ProcessState, rest)
		}
		if !maps.Equal(filesIn(t, out), before) {
			t.Errorf("%v changed the folder", signal)
		}
	}
	mustRun(t, "fit", data, "--out", out)
}

// A limit on the size of files stands in for a full disk.
func TestFullDiskLeavesEarlierResults(t *testing.T) {
	out := fitted(t, sampleFolder(t), "--report")
	before, larger := filesIn(t, out), writeFolder(t, sampleFiles(2000, 10))
	for _, c := range []struct {
		blocks string
		args   []string
	}{
		{"0", []string{"fit", larger, "--out", out}},
		{"8", []string{"fit", larger, "--out", out, "--imputed"}},
		{"1", []string{"fit", writeFolder(t, sampleFiles(9, 1)), "--out", out}}, // only the predictions fit
		{"8", []string{"predict", out, larger, "--out", out}},
		{"1", []string{"knn", pointsFile(t, 500), "--out", filepath.Join(out, predictionsFile)}},
	} {
		cmd := subprocess(t, c.args...)
		cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f "$0" && exec "$@"`, c.blocks}, cmd.Args...)
		printed, _ := cmd.CombinedOutput()
		wantText(t, string(printed), "cannot write", "file too large")
		if cmd.ProcessState.ExitCode() != exitFailure || !maps.Equal(filesIn(t, out), before) {
			t.Errorf("%q: %v, or the folder changed", c.args, cmd.ProcessState)
		}
	}
}

// Each run is killed when it is first seen to reach a later step of publishing.
func TestKillWhilePublishingNeverMixesRuns(t *testing.T) {
	data := sampleFolder(t)
	timeless := func(dir string) map[string]string {
		files := shownIn(t, dir)
		files[summaryFile] = strings.Join(readSummary(t, dir).Outputs, " ")
		return files
	}
	flags := []string{"--rules", "2", "--imputed"}
	after := timeless(fitted(t, data, flags...))
	for _, sign := range []string{".ssimv-*/new/predictions.csv", ".ssimv-*/new/summary.json", ".ssimv-*/names", ".ssimv-*/current", "imputed/*", ".ssimv-*/current/imputed"} {
		out := fitted(t, data, "--report")
		before := timeless(out)
		cmd, ended := subprocess(t, append([]string{"fit", data, "--out", out}, flags...)...), make(chan error, 1)
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		go func() { ended <- cmd.Wait() }()
		for len(ended) == 0 {
			if seen, _ := fs.Glob(os.DirFS(out), sign); len(seen) > 0 {
				cmd.Process.Kill()
			}
			time.Sleep(20 * time.Microsecond)
		}
		if got := timeless(out); !maps.Equal(got, before) && !maps.Equal(got, after) {
			t.Errorf("killed at %s, the folder shows neither run whole", sign)
		}
		mustRun(t, "fit", data, "--out", out)
		wantFiles(t, out, predictionsFile, modelFile, featuresFile, summaryFile)
	}
}
