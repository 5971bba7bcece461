package dataset

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// checkSample checks a sample with two unlabelled rows, and its stream, against what Load gave.
func checkSample(t *testing.T, path string, opts Options, whole *Data) *Sample {
	t.Helper()
	s, err := OpenSample(t.Context(), path, opts, 2, 1)
	if err != nil {
		t.Fatalf("OpenSample: %v", err)
	}
	defer s.Close()
	same := func(part *Data, at, row int) {
		if got, want := show(withoutLabels(part).slice(at, at+1)), show(withoutLabels(whole).slice(row, row+1)); got != want {
			t.Fatalf("row %d is %.300s, want %.300s", row, got, want)
		}
	}
	others, sampled := 0, 0
	for row := range whole.Rows() {
		at, found := slices.BinarySearch(s.Rows, row)
		if whole.Labels == nil || whole.Labels[row] < 0 {
			if others++; !found {
				continue
			}
			sampled++
		}
		if !found || whole.Labels != nil && s.Data.Labels[at] != whole.Labels[row] {
			t.Fatalf("row %d lost its label", row)
		}
		same(s.Data, at, row)
	}
	if sampled != min(others, 2) || s.Total != whole.Rows() || !slices.Equal(s.Data.Classes, whole.Classes) || s.Data.Reading != whole.Reading || s.Data.LabelHint != whole.LabelHint {
		t.Fatalf("the sample has the rows %v of %d, and is %+v", s.Rows, s.Total, s.Data)
	}
	row := 0
	err = s.Stream(t.Context(), func(batch *Data) error {
		for at := range batch.Rows() {
			same(batch, at, row)
			row++
		}
		return nil
	})
	if err != nil || row != whole.Rows() {
		t.Fatalf("streamed %d of %d rows: %v", row, whole.Rows(), err)
	}
	return s
}

func withoutLabels(d *Data) *Data {
	bare := *d
	bare.Labels = nil
	return &bare
}

func TestASampleHasTheRowsThatLoadGives(t *testing.T) {
	const rows = 300
	label := func(i int) string { return []string{"p", "?", "?", "q", "?"}[i%5] }
	labels := lines("id,class", rows, func(i int) string { return fmt.Sprint("r", i, ",", label(i)) })
	a := counted("id,u,v", rows, "r%[1]d,%[1]d.5,7")
	for name, c := range map[string]struct {
		files
		opts  Options
		whole bool
	}{
		"in batches": {files: files{"a.csv": a, "labels.csv": labels}, opts: Options{MaxBytes: 24 * rows}}, // what the labels take
		"no labels":  {files: files{"a.csv": a}},
		"joined": {files: files{"a.csv": a, "labels.csv": labels, "b.csv": lines("id,w,x,y", rows-9, func(i int) string { return fmt.Sprintf("r%d,%d,1,2", rows-1-i, i) })},
			opts: Options{MaxBytes: 5 * limit.FloatSize * rows}},
		"one table, with a copy of the labels": {files: files{"a.csv": lines("u,kind,class", rows, func(i int) string {
			return fmt.Sprint(i%7, ".5,", strings.Trim(label(i), "?"), ",", label(i))
		})}},
		"sparse": {files: files{"a.svm": lines("", rows, func(i int) string { return fmt.Sprintf("%d %d:2 999:1", i%5-1, i+1) })},
			opts: Options{Sparse: true, MinusOne: "unknown"}, whole: true},
	} {
		t.Run(name, func(t *testing.T) {
			dir, unlimited := c.write(t), c.opts
			unlimited.MaxBytes = 0
			whole, err := Load(t.Context(), dir, unlimited)
			if err != nil {
				t.Fatal(err)
			}
			warnings := checkSample(t, dir, c.opts, whole).Data.Warnings
			if strings.Contains(fmt.Sprint(warnings), "in memory whole") != c.whole {
				t.Errorf("the warnings are %q", warnings)
			}
		})
	}
}

func TestASampleOfEachFixture(t *testing.T) {
	entries, err := os.ReadDir(fixtures)
	read := 0
	for _, e := range entries {
		path := filepath.Join(fixtures, e.Name())
		if whole, err := Load(t.Context(), path, Options{}); err == nil {
			warnings := checkSample(t, path, Options{}, whole).Data.Warnings
			if read++; strings.HasSuffix(path, ".mat") && !strings.Contains(fmt.Sprint(warnings), "in memory whole") {
				t.Errorf("%s: the warnings are %q", path, warnings)
			}
		}
	}
	if read < 3 {
		t.Errorf("%d fixtures were read: %v", read, err)
	}
}

func TestASampleIsAdmittedByItsOwnShape(t *testing.T) {
	dir, refusal := files{"a.csv": counted("u,v", 100, "%[1]d.5,7"), "labels.csv": "class\np\nq\n" + strings.Repeat("?\n", 98)}.write(t), errors.New("refused")
	var shape Shape
	_, err := OpenSample(t.Context(), dir, Options{Admit: func(s Shape) error { shape = s; return refusal }}, 10, 0)
	if err != refusal || shape.Rows != 12 {
		t.Errorf("the shape is %+v, and the error %v", shape, err)
	}
}

func TestASampleWarnsOfItsOwnRows(t *testing.T) {
	dir := files{"a.csv": "id,u,class\n" + counted("", 50, "r%[1]d,%[1]d.5,?") + "x,1,p\nx,2,q\n,3,q\n"}.write(t)
	s, err := OpenSample(t.Context(), dir, Options{ID: "id"}, 2, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if got := fmt.Sprint(s.Data.Warnings); !hasParts(got, `row 53 of the data has no id … duplicate ids: "x"`) {
		t.Errorf("the warnings are %s", got)
	}
}
