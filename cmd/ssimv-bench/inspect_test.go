package main

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

var inspectedFiles = map[string]string{
	"blood.csv":  "id,iron,zinc\np,1,2\nq,3,\nr,5,6\ns,7,8\n",
	"scan.csv":   "id,volume\ns,1\np,2\nq,3\n",
	"labels.csv": "id,class\np,ill\nq,well\ns,ill\n",
}

func inspectJSON(t *testing.T, args ...string) (in inspection) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustRun(t, append([]string{"inspect", "--json"}, args...)...).stdout), &in); err != nil {
		t.Fatal(err)
	}
	return in
}

func TestInspectText(t *testing.T) {
	const want = `rows      4
labelled  3
classes   2
id        id

view   features  present  missing cells  first features
blood  2         4        1              iron, zinc
scan   1         3        0              volume

missing views  rows
(none)         3
scan           1

class      rows
ill        2
well       1
(unknown)  1
`
	if got := mustExit(t, exitSuccess, "warning: rows were joined", "inspect", writeFolder(t, inspectedFiles)).stdout; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// Scripts depend on these keys, so the test does not decode into inspection.
func TestInspectJSON(t *testing.T) {
	t.Chdir(writeFolder(t, map[string]string{"a.csv": "u,v\n1,\n,\n3,4\n", "b.csv": "w\n1\n2\n3\n", "labels.csv": "class\np\n?\nq\n"}))
	const want = `{"rows":3,"classes":2,"views":[` +
		`{"name":"a","features":2,"present":2,"missing_cells":1,"feature_names":["u","v"]},` +
		`{"name":"b","features":1,"present":3,"missing_cells":0,"feature_names":["w"]}],` +
		`"patterns":[{"missing":[],"rows":2},{"missing":["a"],"rows":1}],` +
		`"labels":[{"class":"p","rows":1},{"class":"q","rows":1}],"unlabelled":1,` +
		`"files":["a.csv","b.csv","labels.csv"],"warnings":[]}`
	if got := strings.Join(strings.Fields(mustRun(t, "inspect", ".", "--json").stdout), ""); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestInspectWarnsOfWhatWouldStopAFit(t *testing.T) {
	for warning, files := range map[string]map[string]string{
		"no labels: ":                  {"a.csv": "u\n1\n"},
		"at least two classes":         {"a.csv": "u\n1\n", "labels.csv": "class\np\n"},
		`no row has the view "b"`:      {"a.csv": "u\n1\n", "b.csv": "w\n?\n"},
		"no view at all get no predic": {"a.csv": "u\n?\n1\n"},
	} {
		mustExit(t, exitSuccess, warning, "inspect", writeFolder(t, files))
	}
}

func TestInspectShortensListsAndQuotesControlCharacters(t *testing.T) {
	table := "u,class\n1,\x1b[2J\n"
	for i := range inspectedClasses + 1 {
		table += fmt.Sprintf("1,c%d\n2,c%[1]d\n", i)
	}
	got := mustRun(t, "inspect", writeFolder(t, map[string]string{"a.csv": table})).stdout
	if !strings.Contains(got, "and 2 more") || !strings.Contains(got, `"\x1b[2J"`) {
		t.Errorf("got\n%q", got)
	}
}

func TestInspectExitCodes(t *testing.T) {
	dir := writeFolder(t, inspectedFiles)
	mustExit(t, exitUsage, "give DATA", "inspect")
	mustExit(t, exitUsage, "at most 1", "inspect", dir, dir)
	mustExit(t, exitUsage, `--header is "maybe"`, "inspect", dir, "--header", "maybe")
	mustExit(t, exitFailure, "the limit is 10 bytes", "inspect", dir, "--max-memory", "10")
	mustExit(t, exitFailure, "line 2, column 1", "inspect", writeFolder(t, map[string]string{"a.csv": "u\ninf\n"}))
}

func TestInspectFilesNamedOneByOne(t *testing.T) {
	t.Chdir(writeFolder(t, map[string]string{"k=1.csv": "u\n1\n", "b.csv": "w\n1\n", "l.csv": "class\np\n"}))
	in := inspectJSON(t, "--view", "./k=1.csv", "--view", "mine=b.csv", "--labels", "l.csv")
	if got := []string{in.Views[0].Name, in.Views[1].Name, in.Labels[0].Class}; !reflect.DeepEqual(got, []string{"k=1", "mine", "p"}) {
		t.Errorf("got %q", got)
	}
}

func TestInspectCountsSubjectsAndBatches(t *testing.T) {
	data := writeFolder(t, map[string]string{"a.csv": "u,donor,site\n1,k,x\n2,k,\n3,l,x\n"})
	got := mustRun(t, "inspect", data, "--subject", "donor", "--batch", "site").stdout
	if !strings.Contains(got, "subjects  2\nbatches   1\n") {
		t.Errorf("got\n%s", got)
	}
}
