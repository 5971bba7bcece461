package dataset

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// census writes a data set as "24 rows: a 3 in 20 | cat 6, dog 6 | id".
func census(d *Data) string {
	text := fmt.Sprintf("%d rows:", d.Rows())
	for v, n := range d.Presence().Present {
		text += fmt.Sprintf(" %s %d in %d", d.Views[v].Name, len(d.Views[v].Features), n)
	}
	var classes []string
	for c, name := range d.Classes {
		classes = append(classes, fmt.Sprint(name, " ", len(d.Labels)-len(slices.DeleteFunc(slices.Clone(d.Labels), func(k int) bool { return k == c }))))
	}
	return strings.TrimSpace(text + " | " + strings.Join(classes, ", ") + " | " + d.IDName)
}

// studyFiles is a path in testdata/input/cases, and what Load must make of it.
type studyFiles struct {
	path string
	opts Options
	// want is by census, and the others are as in a reading.
	want, warning, err string
}

func checkStudies(t *testing.T, studies []studyFiles) {
	t.Chdir(filepath.Join(fixtures, "cases"))
	for _, c := range studies {
		t.Run(c.path, func(t *testing.T) {
			d, err := Load(t.Context(), c.path, c.opts)
			if (err != nil) != (c.err != "") || err != nil && !hasParts(err.Error(), c.err) {
				t.Fatalf("got the error %v, want %q", err, c.err)
			}
			if err != nil {
				return
			}
			if got := census(d); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			if c.warning != "" && !slices.ContainsFunc(d.Warnings, func(w string) bool { return hasParts(w, c.warning) }) {
				t.Errorf("got the warnings %q, want one with %q", d.Warnings, c.warning)
			}
			checkRecall(t, c.path, d)
		})
	}
}

// TestStudyFiles reads small files that are laid out as those of real studies.
func TestStudyFiles(t *testing.T) {
	const (
		halfLabelled = " | sick 6, well 6 | "
		arrays       = "90 rows: X1 4 in 90 X2 3 in 90 | "
		thirds       = "0 30, 1 30, 2 30 |"
		holed        = "90 rows: X1 4 in 72 X2 3 in 90 | " + thirds
		octave       = "30 rows: view1 4 in 30 view2 6 in 30 | "
	)
	checkStudies(t, []studyFiles{
		{path: "features-in-rows/data", want: "24 rows: cnv 4 in 24 rna 5 in 24" + halfLabelled + "id", warning: "rna.tsv … samples in columns"},
		{path: "features-in-rows/data/rna.tsv", opts: Options{SamplesIn: "columns"}, want: "24 rows: rna 5 in 24 |  | id"},
		{path: "text-columns/data", want: "24 rows: clinic 8 in 24 scan 3 in 24" + halfLabelled + "id", warning: `"seen") holds dates`},
		{path: "long-format/data", want: "24 rows: rna 2 in 24 prot 2 in 24" + halfLabelled + "sample", warning: "long table"},
		{path: "id-spelling/dots", want: "24 rows: a 3 in 24 b 3 in 24" + halfLabelled + "id", warning: `b.csv … "PX.01" with "PX-01"`},
		{path: "id-spelling/suffix", err: `labels.csv: none of its ids ("PX-01" … a.csv ("PX-01-01A"`},
		{path: "blank-id/ok.csv", opts: Options{Labels: "diagnosis", IgnoreLabels: true}, want: "60 rows: ok 5 in 60 |  | patient_id"},
		{path: "blank-id/blank.csv", opts: Options{Labels: "diagnosis"}, err: `line 10, column 1 ("patient_id"): the id is empty`},
		{path: "blank-id/dup.csv", opts: Options{Labels: "diagnosis"}, err: `line 10 … duplicate id "1049", already on line 9`},
		{path: "blank-id/dup.csv", opts: Options{Labels: "diagnosis", IgnoreLabels: true, ID: "patient_id"}, want: "60 rows: dup 5 in 60 |  | patient_id", warning: "duplicate ids"},
		{path: "pandas-header-with-label/data/a.csv", opts: Options{LabelColumn: "4"}, want: "24 rows: a 3 in 24 | 0 12, 1 12 |", warning: "read as the header"},
		{path: "odd-labels/continuous", err: "12 of the 12 classes have one row … measurements"},
		{path: "odd-labels/multilabel", want: "24 rows: a 3 in 24 | sick 4, sick;frail 2, well 4, well;frail 2 | id", warning: `"sick;frail" … cannot have several`},
		{path: "odd-labels/not-available", want: "24 rows: a 3 in 24 b 3 in 24 | [Not Available] 12, sick 6, well 6 | id", warning: `"[Not Available]" … --unknown-label`},
		{path: "other-formats/arff", err: "d.arff is an ARFF file … loadarff"},
		{path: "other-formats/arff/d.arff", err: "d.arff is an ARFF file … loadarff"},
		{path: "other-formats/libsvm", want: "24 rows: d 3 in 24 | -1 12, 1 12 |"},
		{path: "libsvm-plus-one", want: "4 rows: pm 3 in 4 | -1 2, 1 2 |"},
		{path: "mtx-r-na/data", want: "60 rows: x 2 in 60 | 1 10, 2 10 |", warning: "1e308 … missing"},
		{path: "other-formats/mtx", want: "3 rows: matrix 4 in 3 |  |"},
		{path: "label-named-extras/names_first.mat", want: arrays + thirds, warning: "read from Y, since labels (1×3 cell)"},
		{path: "label-named-extras/opts.mat", want: arrays + thirds, warning: "opts.label"},
		{path: "npy-byte-labels/gbk.npz", want: arrays + "¶ñÐÔ 30, Á¼ÐÔ 30, Õý³£ 30 |", warning: "not UTF-8 … --encoding"},
		{path: "npy-byte-labels/gbk.npz", opts: Options{Encoding: "gbk"}, want: arrays + "恶性 30, 正常 30, 良性 30 |"},
		{path: "npy-byte-labels/cp1251.npz", opts: Options{Encoding: "utf-8"}, err: "y: text 1 … not in the encoding utf-8"},
		{path: "float32-na/a32.npz", opts: Options{NA: []string{"-999.9"}}, want: holed},
		{path: "float32-na/a32.mat", opts: Options{NA: []string{"-999.9"}}, want: holed},
		{path: "float32-na/a64.npz", opts: Options{NA: []string{"-999.9"}}, want: holed},
		{path: "float32-na/b32.npz", opts: Options{NA: []string{"1e20"}}, want: holed},
		{path: "float32-na/b64.npz", opts: Options{NA: []string{"1e20"}}, want: holed},
		{path: "npz-onehot-view/d.npz", want: "90 rows: audio 4 in 90 video 3 in 90 | " + thirds, warning: "y_onehot … copy of the labels"},
		{path: "npz-onehot-view/d.mat", want: "90 rows: audio 4 in 90 video 3 in 90 | " + thirds, warning: "y_onehot … copy of the labels"},
		{path: "octave/utf8_char_matrix.mat", want: octave + "other 10, кот 10, пёс 10 |"},
		{path: "octave/short_chars.mat", want: octave + "1 10, 2 10, 3 10 |"},
		{path: "octave/logical_sparse.mat", want: octave + "1 10, 2 10, 3 10 |"},
	})
}

func TestAWideSampleSheetIsJoined(t *testing.T) {
	t.Chdir(filepath.Join(fixtures, "cases/wide-sample-sheet"))
	d, err := Load(t.Context(), "data", Options{})
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(fixture(t, "cases/wide-sample-sheet/eight-columns.csv")) {
		cells := strings.Split(line, ",")
		if row := slices.Index(d.IDs, cells[1]); cells[1] != "Sample" && append([]string{""}, d.Classes...)[d.Labels[row]+1] != cells[2] {
			t.Errorf("%s has class %d of %q, want %q", cells[1], d.Labels[row], d.Classes, cells[2])
		}
	}
}

func TestLabelsInAnyBytesStayApart(t *testing.T) {
	f := files{"a.csv": "u\n1\n2\n", "labels.csv": "class\np\x81\np\x8d\n"}
	checkReadings(t, []reading{
		{name: "bytes that Windows-1252 lacks", files: f, want: "a(u) 1; 2 | labels p\u0081 p\u008d"},
		{name: "the wrong encoding", files: f, opts: Options{Encoding: "utf-8"}, err: "labels.csv … not utf-8"},
	})
}

func TestMessagesNameTheCause(t *testing.T) {
	labels := "class\np\nq\np\n"
	checkReadings(t, []reading{
		{name: "units", files: files{"a.csv": "iron,age\nmg/l,years\n1,2\n3,4\n5,6\n", "labels.csv": labels}, err: `a.csv: line 2 … units`},
		{name: "units of some columns", files: files{"a.csv": "iron,age,ratio\nmg/l,,\n1,2,1\n3,4,1\n5,6,1\n", "labels.csv": labels}, err: `a.csv: line 2 … units`},
		{name: "units under ids", files: files{"a.csv": "id,iron,age\n,mg/l,years\nx,1,2\ny,3,4\nz,5,6\n", "labels.csv": "id,class\nx,p\ny,q\n"}, err: `a.csv: line 2 … units`},
		{name: "units in both files", files: files{"a.csv": "iron,age\n-,-\n1,2\n3,4\n5,6\n", "labels.csv": labels}, err: `a.csv … line 2 … units`},
		{name: "a range backwards", files: files{"t.csv": "age,bmi,iron\n1,2,3\n"}, path: "t.csv", opts: Options{Views: views("a", "iron:age")}, err: `runs backwards; write "age:iron"`},
		{name: "a dropped range backwards", files: files{"t.csv": "age,bmi,iron\n1,2,3\n"}, opts: Options{Drop: []string{"3-2"}}, err: `runs backwards; write "2-3"`},
		{name: "a header that names the labels", files: files{"t.csv": "0,1,kind\n1.5,2.5,p\n3.5,4.5,q\n5.5,6.5,p\n"}, path: "t.csv", opts: Options{LabelColumn: "kind"}, want: "t(0,1) 1.5 2.5; 3.5 4.5; 5.5 6.5 | labels p q p"},
	})
}
