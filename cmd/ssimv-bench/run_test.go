package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// asProgram, in the environment, makes the test binary act as ssimv-bench.
const asProgram = "SSIMV_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

// An outcome is what a command line printed, and its exit code.
type outcome struct {
	code           int
	stdout, stderr string
}

// runCommand runs a command line in this process.
func runCommand(t *testing.T, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	code := run(t.Context(), args, &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

// mustRun runs a command line that must succeed.
func mustRun(t *testing.T, args ...string) outcome {
	t.Helper()
	return mustExit(t, exitSuccess, "", args...)
}

// mustExit runs a command line that must end with code, and with message in
// its standard error.
func mustExit(t *testing.T, code int, message string, args ...string) outcome {
	t.Helper()
	got := runCommand(t, args...)
	if got.code != code || !strings.Contains(got.stderr, message) {
		t.Fatalf("%q: exit code %d, want %d and %q in:\n%s", args, got.code, code, message, got.stderr)
	}
	return got
}

// subprocess prepares a command line to run in a process of its own.
func subprocess(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), asProgram+"=1", "GORACE=atexit_sleep_ms=0")
	return cmd
}

func readText(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// writeFolder returns a new folder that has the given files, by name.
func writeFolder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

var sampleClasses = []string{"ash", "birch", "cedar"}

// sampleFiles returns a data set whose row i is of class sampleClasses[i%3]. It
// has the views leaf (columns l1 to l3), which row i lacks if i%7 is 3, and
// bark (b1, b2), which it lacks if i%7 is 5. Every labelEvery-th row has a label.
func sampleFiles(rows, labelEvery int) map[string]string {
	random := rand.New(rand.NewPCG(1, 2))
	var leaf, bark, labels strings.Builder
	leaf.WriteString("l1,l2,l3\n")
	bark.WriteString("b1,b2\n")
	labels.WriteString("class\n")
	for i := range rows {
		near := func(class int) float64 {
			if i%3 == class {
				return 4 + random.NormFloat64()
			}
			return random.NormFloat64()
		}
		l, b, label := fmt.Sprintf("%.4f,%.4f,%.4f", near(0), near(1), near(2)), fmt.Sprintf("%.2f,%.4f", 500+10*near(0), near(1)), "?"
		switch i % 7 {
		case 3:
			l = ",,"
		case 5:
			b = ","
		}
		if i%labelEvery == 0 {
			label = sampleClasses[i%3]
		}
		fmt.Fprintln(&leaf, l)
		fmt.Fprintln(&bark, b)
		fmt.Fprintln(&labels, label)
	}
	return map[string]string{"leaf.csv": leaf.String(), "bark.csv": bark.String(), "labels.csv": labels.String()}
}
