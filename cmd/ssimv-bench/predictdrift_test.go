package main

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// siteFiles returns the view "panel" of two classes, whose row i is moved by offset(i) in
// every other feature. The labels file names a site for each offset.
func siteFiles(rows, features int, offset func(i int) float64) map[string]string {
	random := rand.New(rand.NewPCG(uint64(rows), 2))
	var panel, labels strings.Builder
	for j := range features {
		fmt.Fprintf(&panel, "f%d%c", j, ",\n"[(j+1)/features])
	}
	labels.WriteString("class,site\n")
	for i := range rows {
		for j := range features {
			fmt.Fprintf(&panel, "%.1f%c", 2*float64(i%2)+float64(j%2)*offset(i)+random.NormFloat64(), ",\n"[(j+1)/features])
		}
		fmt.Fprintf(&labels, "c%d,site%v\n", i%2, offset(i))
	}
	return map[string]string{"panel.csv": panel.String(), "labels.csv": labels.String()}
}

func movedBy(offset float64) func(int) float64 { return func(int) float64 { return offset } }

func siteModel(t *testing.T, features int, flags ...string) string {
	return fitted(t, writeFolder(t, siteFiles(200, features, movedBy(0))), append(flags, "--batch", "site")...)
}

// marksIn returns the accuracy and the mean confidence of predictions for siteFiles.
func marksIn(t *testing.T, out string) (accuracy, confidence float64) {
	t.Helper()
	lines := readCells(t, out, predictionsFile)[1:]
	for i, cells := range lines {
		c, err := strconv.ParseFloat(cells[2], 64)
		if err != nil {
			t.Fatal(err)
		}
		if confidence += c; cells[1] == fmt.Sprint("c", i%2) {
			accuracy++
		}
	}
	return accuracy / float64(len(lines)), confidence / float64(len(lines))
}

// predictWholeAndInShards checks that both give the same, and returns the whole run.
func predictWholeAndInShards(t *testing.T, args ...string) (out, stderr string) {
	t.Helper()
	out, shards := t.TempDir(), t.TempDir()
	whole := mustRun(t, append([]string{"predict", "--out", out}, args...)...)
	for _, shard := range []string{"1/2", "2/2"} {
		mustRun(t, append([]string{"predict", "--out", shards, "--shard", shard}, args...)...)
	}
	merged := mustRun(t, "merge", shards)
	if readText(t, shards, predictionsFile) != readText(t, out, predictionsFile) || !strings.HasSuffix(whole.stderr, strings.ReplaceAll(merged.stderr, shards, out)) {
		t.Errorf("%q: merged shards differ from a whole run; they warn %q, and it %q", args, merged.stderr, whole.stderr)
	}
	return out, whole.stderr
}

func TestPredictWarnsOfDrift(t *testing.T) {
	const features, warning = 100, `warning: view "panel" differs from the fit's rows in 50 of 100 features`
	const large = batchValues/features + 500 // so the first rows are written before the drift is known
	model := siteModel(t, features)
	for name, c := range map[string]struct {
		rows    int
		offset  func(int) float64
		drifted bool
	}{
		"small":             {100, movedBy(0), false},
		"small, moved":      {100, movedBy(5), true},
		"large":             {4000, movedBy(0), false},
		"large, later half": {large, func(i int) float64 { return float64(5*(i/(large/2+stretchRows))) * 2 }, true},
	} {
		out, stderr := predictWholeAndInShards(t, model, writeFolder(t, siteFiles(c.rows, features, c.offset)))
		first, _ := strconv.ParseFloat(readCells(t, out, predictionsFile)[1][2], 64)
		if strings.Contains(stderr, warning) != c.drifted || (first < 0.7) != c.drifted {
			t.Errorf("%s: the first row's confidence is %v, and the warnings are %q", name, first, stderr)
		}
	}
}

func TestPredictAlignsOnlyWhenAsked(t *testing.T) {
	model := siteModel(t, 8)
	one := writeFolder(t, siteFiles(300, 8, movedBy(6)))
	two := writeFolder(t, siteFiles(5000, 8, func(i int) float64 { return []float64{6, -6}[min(i/4500, 1)] }))
	for _, c := range []struct {
		args    []string
		right   bool
		warning string
	}{
		{[]string{one}, false, "--align may remove it"},
		{[]string{one, "--align"}, true, "batches were corrected (1)"},
		{[]string{two, "--align", "--batch", "site"}, true, "batches were corrected (2)"},
	} {
		out, stderr := predictWholeAndInShards(t, append([]string{model}, c.args...)...)
		wantText(t, stderr, c.warning)
		if accuracy, confidence := marksIn(t, out); (accuracy > 0.97) != c.right || confidence > accuracy+0.1 || confidence < accuracy-0.1 {
			t.Errorf("%q: accuracy is %.2f, and confidence %.2f", c.args[1:], accuracy, confidence)
		}
	}
	wantText(t, mustRun(t, "predict", fitted(t, two, "--batch", "site"), one, "--out", t.TempDir()).stderr, unalignedWarning)
}

func TestPredictRefusesWhatItCannotAlign(t *testing.T) {
	data, model, out := writeFolder(t, siteFiles(50, 8, movedBy(6))), siteModel(t, 8), t.TempDir()
	mustExit(t, exitUsage, "--batch does nothing without --align", "predict", model, data, "--out", out, "--batch", "site")
	mustExit(t, exitFailure, "a compact model cannot align", "predict", siteModel(t, 8, "--compact"), data, "--out", out, "--align")
	mustExit(t, exitFailure, "saved by an earlier release", "predict", "../../testdata/model/version2.ssimv", data, "--out", out, "--align")

	mustRun(t, "predict", model, data, "--out", out, "--shard", "1/2")
	mustRun(t, "predict", model, data, "--out", out, "--shard", "2/2", "--align")
	mustExit(t, exitFailure, "does not match", "merge", out)
}
