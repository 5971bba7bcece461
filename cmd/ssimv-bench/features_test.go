package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// orderedFiles returns two views of noise, of which the class "=well" mostly lacks the panel
// unless it is always ordered. A quarter of the rows have labels.
func orderedFiles(rows int, always bool) map[string]string {
	random := rand.New(rand.NewPCG(1, 2))
	vitals, panel, labels := []string{"pulse,<b>"}, []string{"p1,p2"}, []string{"class"}
	noise := func() string { return fmt.Sprintf("%.4f,%.4f", random.NormFloat64(), random.NormFloat64()) }
	for i := range rows {
		vitals, panel, labels = append(vitals, noise()), append(panel, noise()), append(labels, "?")
		if !always && (i%2 == 0) != (i/2%11 == 0) {
			panel[i+1] = ","
		}
		if i/2%4 == 0 {
			labels[i+1] = []string{"=well", "ill"}[i%2]
		}
	}
	return map[string]string{"vitals.csv": strings.Join(vitals, "\n"), "panel.csv": strings.Join(panel, "\n"), "labels.csv": strings.Join(labels, "\n")}
}

func TestFitWritesTheFeaturesThatMatter(t *testing.T) {
	data, out := writeFolder(t, orderedFiles(400, false)), t.TempDir()
	for _, flags := range [][]string{{"--report"}, {"--compact"}, {"--sample", "100"}} {
		printed := mustRun(t, append([]string{"fit", data, "--out", out}, flags...)...).stdout
		lines, err := csv.NewReader(strings.NewReader(readText(t, out, featuresFile))).ReadAll()
		if err != nil || strings.Join(lines[0], ",") != "class,view,feature,reads,direction,importance,folds,of_folds" ||
			!slices.Equal(lines[1][:5], []string{"'=well", "panel", "", "absent", "1"}) {
			t.Fatalf("%v: got %q and the error %v", flags, lines, err)
		}
		var s summary
		if err := json.Unmarshal([]byte(readText(t, out, summaryFile)), &s); err != nil {
			t.Fatal(err)
		}
		if vote := flags[0] != "--compact"; s.TreeShare > 0 != vote || strings.Contains(printed, "--trees off") != vote {
			t.Errorf("%v: trees have a share of %v, and the fit says:\n%s", flags, s.TreeShare, printed)
		}
	}
	mustRun(t, "fit", data, "--out", out, "--trees", "off")
	if _, err := os.Stat(filepath.Join(out, featuresFile)); err == nil {
		t.Error("the features of an earlier fit remain")
	}
}

func TestTheReportShowsFeaturesAndTrees(t *testing.T) {
	out := t.TempDir()
	mustRun(t, "fit", writeFolder(t, orderedFiles(400, false)), "--out", out, "--report")
	page := readText(t, out, reportFile)
	for _, want := range []string{"What speaks for <bdi>ill</bdi>", "the whole view</bdi></td><td>present", "beats guessing", "Boosted trees have", "<bdi>view panel</bdi> is <b>absent</b>", "&lt;b&gt;"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestFeaturesAreNeverTakenForAView(t *testing.T) {
	files := orderedFiles(400, false)
	files[featuresFile] = files["vitals.csv"]
	delete(files, "vitals.csv")
	data := writeFolder(t, files)
	for range 2 {
		mustRun(t, "fit", data, "--out", data)
		if readText(t, data, featuresFile) != files[featuresFile] || !strings.Contains(readText(t, data, featuresBesideData), "absent") {
			t.Fatal("the view was replaced, or the ranking was not written beside it")
		}
	}
}

func TestPredictWarnsOfOtherHabitsOfMeasuring(t *testing.T) {
	data, model := writeFolder(t, orderedFiles(400, false)), t.TempDir()
	mustRun(t, "fit", data, "--out", model)
	if said := mustRun(t, "predict", model, data, "--out", t.TempDir()).stderr; strings.Contains(said, "other habits") {
		t.Errorf("the fit's own rows draw the warning %s", said)
	}
	mustExit(t, exitSuccess, `view "panel" is absent in 100% of these rows and in 50% of the fit's`,
		"predict", model, "--view", filepath.Join(data, "vitals.csv"), "--out", t.TempDir())

	large, out := writeFolder(t, orderedFiles(4000, true)), t.TempDir()
	mustExit(t, exitSuccess, "give --trees values", "predict", model, large, "--out", t.TempDir())
	for _, shard := range []string{"1/2", "2/2"} {
		mustRun(t, "predict", model, large, "--out", out, "--shard", shard)
	}
	mustExit(t, exitSuccess, `view "panel" is absent in 0% of these rows`, "merge", out)
}
