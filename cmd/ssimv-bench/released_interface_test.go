package main

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const releasedFolder = "../../testdata/released"

var releasedProgram = flag.String("released-program", "", "write testdata/released/outputs.txt from this program's outputs")

func releasedList(t *testing.T, name string) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(readText(t, releasedFolder, name)), "\n")
}

// enterReleased makes a copy of the release's files the working folder.
func enterReleased(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(releasedFolder)); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

// A line of flags.txt is a subcommand, a flag and, if it takes one, its value.
func TestReleasedFlagsRemain(t *testing.T) {
	root := newRootCommand()
	addBuiltInCommands(root)
	for _, line := range releasedList(t, "flags.txt") {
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
	mustRun(t, "--version")
	mustRun(t, "-v")
}

// releasedRuns bring out every output and every optional key, by their name in
// outputs.txt. OUT stands for a new folder.
var releasedRuns = map[string]string{
	"demo":        "demo --save OUT",
	"gen":         "gen --rows 40 --views 2 --features 2 --classes 2 --labelled 0.5 --out OUT",
	"info":        "info --json",
	"inspect":     "inspect few --json",
	"fit":         "fit few --config start.json --prior c0=0.3,c1=0.3,c2=0.4 --imputed --report --out OUT",
	"fit-tuned":   "fit few --preset paper --tune --budget 5 --out OUT",
	"predict":     "predict fit/model.ssimv few --out OUT",
	"predict-row": "predict fit/model.ssimv few --id none --drop id --out OUT",
	"explain":     "explain fit/model.ssimv --json",
	"explain-row": "explain fit/model.ssimv few --row 1 --json",
	"knn":         "knn complete/view1.csv --k 3 --out OUT/neighbours",
	"tune":        "tune few --budget 5 --out OUT",
	"merge":       "merge tune --out OUT",
	"eval":        "eval complete --labelled 0.3,0.5 --missing 0.3,0.5 --meaning rows,views --methods ssimv,label-spreading --repeats 2 --diagnostics --out OUT",
	"eval-all": "eval complete --labelled 0.3 --missing 0.5 --meaning rows --repeats 1 --methods " +
		"ssimv,ssimv-paper,ssimv-tsk1,ssimv-tsk2,ssimv-tuned,single-view-tsk,multi-view-tsk,label-spreading,all-pairs --out OUT",
	"scale": "scale --rows 100,200 --views 2 --iterations 1 --features 3 --classes 2 --labelled 0.2 --out OUT",
}

func TestReleasedOutputsRemain(t *testing.T) {
	list, err := filepath.Abs(filepath.Join(releasedFolder, "outputs.txt"))
	if err != nil {
		t.Fatal(err)
	}
	if *releasedProgram != "" {
		found := outputsOfRuns(t, func(args []string) string {
			stdout, err := exec.Command(*releasedProgram, args...).Output()
			if err != nil {
				t.Fatalf("%q: %v", args, err)
			}
			return string(stdout)
		})
		if err := os.WriteFile(list, []byte(strings.Join(slices.Sorted(maps.Keys(found)), "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	promised := releasedList(t, "outputs.txt")
	found := outputsOfRuns(t, func(args []string) string { return mustRun(t, args...).stdout })
	for _, line := range promised {
		if !found[line] {
			t.Errorf("no longer written: %s", line)
		}
	}
}

// outputsOfRuns lists the files, columns and keys that releasedRuns write.
func outputsOfRuns(t *testing.T, run func(args []string) (stdout string)) map[string]bool {
	enterReleased(t)
	found := map[string]bool{}
	for name, line := range releasedRuns {
		out := "out-" + name
		if err := os.Mkdir(out, 0o777); err != nil {
			t.Fatal(err)
		}
		texts := map[string]string{}
		if stdout := run(strings.Fields(strings.ReplaceAll(line, "OUT", out))); strings.HasPrefix(stdout, "{") {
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
			place := name + " " + file
			found[place] = true
			for _, part := range columnsOrKeys(t, file, text) {
				found[place+" "+part] = true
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
