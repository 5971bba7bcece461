package main

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
)

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in:\n%s", part, got)
		}
	}
}

func TestEveryCommandHasAnExampleWithRealFlags(t *testing.T) {
	root := newRootCommand()
	addBuiltInCommands(root)
	call := regexp.MustCompile(`ssimv-bench (\w+)([^&|\n]*)`)
	for _, cmd := range append(root.Commands(), root) {
		if cmd != root {
			wantText(t, mustRun(t, cmd.Name(), "--help").stdout, "Examples:", "ssimv-bench "+cmd.Name())
		}
		for _, match := range call.FindAllStringSubmatch(cmd.Example, -1) {
			called, _, err := root.Find(match[1:2])
			if err != nil {
				t.Fatalf("%s: %v", match[0], err)
			}
			for word := range strings.FieldsSeq(match[2]) {
				name, _, _ := strings.Cut(word, "=")
				if name, isFlag := strings.CutPrefix(name, "--"); isFlag && called.Flags().Lookup(name) == nil {
					t.Errorf("%s: no flag --%s", match[0], name)
				}
			}
		}
	}
}

func TestBadUsageExitsWith2(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, message := range map[string]string{
		"fitt":                                   "Did you mean",
		"--nope":                                 "unknown flag",
		"help nope":                              "unknown command",
		"completion nope":                        "unknown command",
		"info extra":                             "unknown command",
		"inspect":                                "give DATA",
		"fit d":                                  "give --out",
		"fit --out o":                            "give DATA",
		"fit d e --out o":                        "at most 1",
		"fit d --out o --rules 0":                "--rules",
		"fit d --out o --rules 99999":            "rules is 99999",
		"fit d --out o --preset best":            `preset is "best"`,
		"fit d --out o --iterations 0":           "--iterations",
		"fit d --out o --neighbours -1":          "--neighbours",
		"fit d --out o --beta3 -1":               "beta3",
		"fit d --out o --beta1 NaN":              "beta1",
		"fit d --out o --threads -1":             "--threads",
		"fit d --out o --budget 9":               "needs --tune",
		"fit d --out o --tune --budget 0":        "--budget is 0",
		"fit d --out o --seed x":                 "--seed",
		"fit d --out o --max-memory lots":        "4GiB",
		"fit d --out o --prior most":             "--prior",
		"fit d --out o --prior a=1,a=2":          "twice",
		"fit d --out o --prior a=-1,b=2":         "share of -1",
		"fit d --out o --prior a=0,b=0":          "every class",
		"fit d --out o --header maybe":           "--header",
		"fit d --out . --cpuprofile model.ssimv": "another output",
		"predict m --out o":                      "give DATA",
		"predict m d --out o --threads 99999":    "--threads",
		"knn p --out o --k 0":                    "--k",
		"knn p --out o --method guess":           "guess",
		"knn p --out o --memprofile ./o":         "another output",
	} {
		if got := mustExit(t, exitUsage, message, strings.Fields(line)...); got.stdout != "" {
			t.Errorf("%s printed %q as a result", line, got.stdout)
		}
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("bad usage left %v", left)
	}
}

func TestVersionAndCompletion(t *testing.T) {
	wantText(t, mustRun(t, "--version").stdout, "ssimv-bench version "+programVersion())
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		wantText(t, mustRun(t, "completion", shell).stdout, "ssimv-bench", "__complete")
	}
	wantText(t, mustRun(t, "__complete", "pre").stdout, "predict")
	wantText(t, mustRun(t, "__complete", "fit", "--preset", "").stdout, "default\npaper\n")
	wantText(t, mustRun(t, "__complete", "predict", "--header", "").stdout, "yes\nno\n")
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, errors.New("broken") }

func TestUnprintableResultFails(t *testing.T) {
	var stderr strings.Builder
	if code := run(t.Context(), []string{"info"}, brokenWriter{}, &stderr); code != exitFailure {
		t.Errorf("exit code %d", code)
	}
	wantText(t, stderr.String(), "standard output: broken")
}

func TestInfoShowsTheBackend(t *testing.T) {
	wantText(t, mustRun(t, "info").stdout, "backend     "+blas.Backend(), "threads", "memory", "build tags")

	forced := subprocess(t, "info", "--json")
	forced.Env = append(forced.Env, "SSIMV_BACKEND=portable", "GOMAXPROCS=3")
	text, err := forced.Output()
	var info struct {
		Backend string
		Threads int
	}
	if err := errors.Join(err, json.Unmarshal(text, &info)); err != nil || info.Backend != "portable" || info.Threads != 3 {
		t.Errorf("%v: %s", err, text)
	}

	unknown := subprocess(t, "demo")
	unknown.Env = append(unknown.Env, "SSIMV_BACKEND=abacus")
	text, _ = unknown.CombinedOutput()
	wantText(t, string(text), "SSIMV_BACKEND=abacus")
	if code := unknown.ProcessState.ExitCode(); code != exitUsage {
		t.Errorf("exit code %d", code)
	}
}

func TestDemo(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	printed := mustRun(t, "demo", "--save", dir).stdout
	wantText(t, printed, "Wolberg", "of 512 hidden labels", "time")
	accuracy, err := strconv.ParseFloat(regexp.MustCompile(`accuracy +(\S+)`).FindStringSubmatch(printed)[1], 64)
	if err != nil || accuracy < 0.9 {
		t.Errorf("accuracy %v, %v", accuracy, err)
	}
	// The saved folder is the same problem, so it gives the same table of view weights.
	s := readSummary(t, fitted(t, dir))
	s.Estimate = nil
	var table strings.Builder
	if err := s.printBases(&table); err != nil {
		t.Fatal(err)
	}
	wantText(t, printed, table.String())

	labels := readText(t, dir, labelsFile)
	mustRun(t, "demo", "--save", dir)
	mustExit(t, exitFailure, "exists with other contents", "demo", "--save", dir, "--seed", "1")
	if readText(t, dir, labelsFile) != labels {
		t.Error("demo overwrote other data")
	}
}
