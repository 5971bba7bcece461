package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/engine"
)

// flawedFiles is sampleFiles in which row 120, an ash, is labelled birch and row 130 lies far off.
func flawedFiles(rows int) map[string]string {
	files := sampleFiles(rows, sampleLabelEvery)
	setLine(files, labelsFile, 121, "birch")
	setLine(files, "leaf.csv", 131, "900,-800,700")
	setLine(files, "bark.csv", 131, "9000,-800")
	return files
}

func TestFitSaysHowGoodItIs(t *testing.T) {
	out := t.TempDir()
	printed, s := mustRun(t, "fit", sampleFolder(t), "--out", out).stdout, readSummary(t, out)
	e := s.Estimate
	if e == nil || e.Accuracy.Low > e.Accuracy.Value || e.Accuracy.Value < 0.8 || len(e.Confusion) != 3 || len(e.WithoutView) != 2 ||
		math.Abs(floats.Sum(s.Shares)-1) > 1e-9 || len(s.Transforms) != 2 || s.Smoothing == 0 || s.Sampled != sampleRows-s.Labelled || s.Streamed != 0 {
		t.Fatalf("summary %+v", s)
	}
	wantText(t, strings.Join(strings.Fields(printed), " "),
		fmt.Sprintf("about %.3f (95%% interval %.3f to %.3f)", e.Accuracy.Value, e.Accuracy.Low, e.Accuracy.High),
		fmt.Sprintf("largest class gives %.3f", e.LargestClass), fmt.Sprintf("birch %.3f %.3f", s.Shares[1], e.Recall[1].Value),
		fmt.Sprintf("2: %d %d %d", e.Confusion[1][0], e.Confusion[1][1], e.Confusion[1][2]),
		fmt.Sprintf("%.3f %.3f", s.Views[1].Weight, e.WithoutView[1]), s.Transforms[1].Summary, fmt.Sprintf("%g× beta4", s.Smoothing))
	if strings.Contains(printed, "--sample") {
		t.Errorf("every row took part, but it printed\n%s", printed)
	}
	wantText(t, mustRun(t, "fit", writeFolder(t, sampleFiles(sampleRows, 50)), "--out", out).stdout, "no estimate of accuracy")
}

func TestDoubtfulAndFarRowsGetFiles(t *testing.T) {
	out := t.TempDir()
	printed := mustRun(t, "fit", writeFolder(t, withIDs(flawedFiles(sampleRows), "id", "=t")), "--out", out).stdout
	wantText(t, printed, "=t120 is labelled birch, but looks like ash", farFile)
	doubts, far, s := readCells(t, out, doubtsFile), readCells(t, out, farFile), readSummary(t, out)
	if got := strings.Join(slices.Concat(doubts[0], doubts[1][:3]), " "); got != "id label predicted margin '=t120 birch ash" || s.Doubts[0].Row != 120 {
		t.Errorf("wrote %q and %+v", doubts, s.Doubts)
	}
	if all := readCells(t, out, predictionsFile); s.Far != 1 || !slices.EqualFunc(far, [][]string{all[0], all[131]}, slices.Equal) {
		t.Errorf("%d rows are far, and the file has %q", s.Far, far)
	}
	mustRun(t, "fit", sampleFolder(t), "--out", out)
	wantFiles(t, out, predictionsFile, modelFile, featuresFile, summaryFile)
}

func TestOnlyClearDoubtsAreNamed(t *testing.T) {
	for margin, named := range map[float64]int{clearMargin: 1, clearMargin - 0.01: 0} {
		var text strings.Builder
		(&summary{Doubts: []summaryDoubt{{Margin: margin}, {Margin: 0.1}}}).printLists(&text)
		wantText(t, text.String(), "are expected", doubtsFile+" lists 2")
		if strings.Count(text.String(), "looks like") != named || strings.Count(text.String(), "wrong labels") != named {
			t.Errorf("a margin of %v printed\n%s", margin, &text)
		}
	}
}

func TestTheDemoRaisesNoAlarm(t *testing.T) {
	data := t.TempDir()
	for _, line := range [][]string{{"demo", "--save", data}, {"fit", data, "--out", t.TempDir()}} {
		if r := mustRun(t, line...); r.stderr != "" || strings.Contains(r.stdout, "wrong labels") {
			t.Errorf("%s printed\n%s%s", line[0], r.stdout, r.stderr)
		}
	}
}

func TestTheTerminalStaysShort(t *testing.T) {
	const classes, views = 100, 30
	s := summary{Rows: 9000, Labelled: 1000, Sampled: 5000, near: 8000, Estimate: new(engine.Estimate)}
	for c := range classes {
		row := make([]int, classes)
		row[c], row[(c+1)%classes] = classes-c, c
		s.Classes, s.Shares = append(s.Classes, fmt.Sprint("c", c, "\x1b", strings.Repeat("x", 200))), append(s.Shares, 0.01)
		s.Estimate.Confusion, s.Estimate.Recall = append(s.Estimate.Confusion, row), append(s.Estimate.Recall, engine.Proportion{Value: 1 - float64(c)/classes})
		s.Doubts = append(s.Doubts, summaryDoubt{Row: c, Margin: 1})
	}
	for v := range views {
		name := fmt.Sprint("view", v)
		s.Views, s.Transforms = append(s.Views, summaryBase{Name: name, Weight: float64(v)}), append(s.Transforms, engine.ViewTransform{View: name, Logged: 1, Summary: name})
	}
	var text strings.Builder
	if err := s.print(&text); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(text.String(), "\n")
	if len(lines) > 60 || strings.Contains(text.String(), "\x1b") || slices.ContainsFunc(lines, func(line string) bool { return len(line) > 130 }) {
		t.Errorf("printed\n%s", &text)
	}
	wantText(t, text.String(), "c99", "(99 of 100)", "of 100 classes", "view29", "5000 of the 8000 unlabelled rows", "--sample all")
}

func TestFilledCellsAreInTheTableOfViews(t *testing.T) {
	files := sampleFiles(90, 2)
	files["gaps.csv"] = "u,w\n1,\n,2\n,\n" + strings.Repeat("1,2\n3,5\n4,1\n", 29)
	got := mustRun(t, "fit", writeFolder(t, files), "--out", t.TempDir(), "--rules", "2")
	if !regexp.MustCompile(`filled cells\n(.*\n)*gaps +2 +89 .* 2\n`).MatchString(got.stdout) || strings.Contains(got.stderr, "missing cells") {
		t.Errorf("got\n%s\nand the warnings\n%s", got.stdout, got.stderr)
	}
}
