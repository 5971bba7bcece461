package main

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	releasedProgram = flag.String("released-program", "", "write a release's outputs.txt from this program's outputs")
	releasedName    = flag.String("released-name", firstRelease, "the release that -released-program is")
)

// A line of flags.txt is a subcommand, a flag and, if it takes one, its value.
func TestReleasedFlagsRemain(t *testing.T) {
	forEachRelease(t, wantReleasedFlags)
	mustRun(t, "--version")
	mustRun(t, "-v")
}

func wantReleasedFlags(t *testing.T, r release) {
	root := newRootCommand()
	addBuiltInCommands(root)
	for _, line := range r.lines(t, "flags.txt") {
		words := strings.Fields(line)
		cmd, _, err := root.Find(words[:1])
		if err != nil {
			t.Errorf("%s: the subcommand is gone", line)
			continue
		}
		cmd.InitDefaultHelpFlag()
		switch f := cmd.Flag(strings.TrimPrefix(words[1], "--")); {
		case f == nil:
			t.Errorf("%s: the flag is gone", line)
		case (f.NoOptDefVal == "") != (len(words) > 2):
			t.Errorf("%s: whether the flag takes a value has changed", line)
		}
	}
}

func TestReleasedOutputsRemain(t *testing.T) {
	if *releasedProgram != "" {
		recordOutputs(t, releaseNamed(t, *releasedName))
		return
	}
	forEachRelease(t, func(t *testing.T, r release) {
		found := map[string]bool{}
		for _, o := range outputsOfRuns(t, r, func(args []string) string { return mustRun(t, args...).stdout }) {
			found[o.String()] = true
		}
		for _, line := range r.lines(t, "outputs.txt") {
			if !found[line] {
				t.Errorf("no longer written: %s", line)
			}
		}
	})
}

// recordOutputs writes a release's outputs.txt. Whether an array such as the warnings has
// elements depends on the fit, so their keys are promised only for the first run that has them.
func recordOutputs(t *testing.T, r release) {
	found := outputsOfRuns(t, r, func(args []string) string {
		stdout, err := exec.Command(*releasedProgram, args...).Output()
		if err != nil {
			t.Fatalf("%q: %v", args, err)
		}
		return string(stdout)
	})
	var lines []string
	seen := map[[3]string]bool{}
	for _, o := range found {
		key := [3]string{o.run.args[0], o.file, o.part}
		if inArray := strings.Contains(strings.TrimSuffix(o.part, "[]"), "[]"); !inArray || !seen[key] {
			lines = append(lines, o.String())
		}
		seen[key] = true
	}
	slices.Sort(lines)
	if err := os.WriteFile(r.path("outputs.txt"), []byte(strings.Join(lines, "\n")+"\n"), 0o666); err != nil {
		t.Fatal(err)
	}
}

// A writtenOutput is a file that a run wrote or, if part is set, a column or key in it.
type writtenOutput struct {
	run        releasedCommand
	file, part string
}

// String returns the output's line in outputs.txt.
func (o writtenOutput) String() string {
	return strings.TrimSuffix(o.run.name+" "+o.file+" "+o.part, " ")
}

// outputsOfRuns lists what a release's commands of the kind "outputs" write. In their
// arguments, OUT stands for a new folder.
func outputsOfRuns(t *testing.T, r release, run func(args []string) (stdout string)) (found []writtenOutput) {
	r.enter(t)
	for _, command := range r.commands(t, "outputs") {
		out := "out-" + command.name
		if err := os.Mkdir(out, 0o777); err != nil {
			t.Fatal(err)
		}
		texts := map[string]string{}
		line := strings.ReplaceAll(strings.Join(command.args, " "), "OUT", out)
		if stdout := run(strings.Fields(line)); strings.HasPrefix(stdout, "{") {
			texts["stdout.json"] = stdout
		}
		err := fs.WalkDir(os.DirFS(out), ".", func(file string, e fs.DirEntry, err error) error {
			if err == nil && !e.IsDir() {
				texts[file] = readText(t, out, file)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
		for file, text := range texts {
			parts := append(columnsOrKeys(t, file, text), "")
			slices.Sort(parts)
			for _, part := range slices.Compact(parts) {
				found = append(found, writtenOutput{command, file, part})
			}
		}
	}
	return found
}

// columnsOrKeys returns a table's columns with their places, or the keys of JSON with their types.
func columnsOrKeys(t *testing.T, file, text string) (parts []string) {
	switch filepath.Ext(file) {
	case ".csv":
		header, err := csv.NewReader(strings.NewReader(text)).Read()
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		for i, column := range header {
			parts = append(parts, fmt.Sprint(i+1, ":", column))
		}
	case ".json":
		walkJSON(t, text, func(key, _ string, value any) {
			if value != nil {
				key += fmt.Sprintf(":%T", value)
			}
			parts = append(parts, key)
		})
	}
	return parts
}

// walkJSON visits each number, string and boolean, and each array as a value
// of nil. A key is a path such as .views[].name; a place has the indices.
func walkJSON(t *testing.T, text string, visit func(key, place string, value any)) {
	t.Helper()
	var walk func(key, place string, value any)
	walk = func(key, place string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for name, member := range value {
				walk(key+"."+name, place+"."+name, member)
			}
		case []any:
			visit(key+"[]", place+"[]", nil)
			for i, element := range value {
				walk(key+"[]", fmt.Sprintf("%s[%d]", place, i), element)
			}
		case nil:
		default:
			visit(key, place, value)
		}
	}
	var document any
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err)
	}
	walk("", "", document)
}
