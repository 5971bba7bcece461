package dataset

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"
)

// copies returns the named fixtures of other formats.
func copies(t *testing.T, names ...string) files {
	f := files{}
	for _, name := range names {
		f[name] = fixture(t, "formats/"+name)
	}
	return f
}

// rezipped returns a zip archive with each part passed through edit.
func rezipped(t *testing.T, archive string, edit func(name, text string) string) string {
	r, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	if err != nil {
		t.Fatal(err)
	}
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, f := range r.File {
		from, _ := f.Open()
		text, _ := io.ReadAll(from)
		to, _ := w.Create(f.Name)
		io.WriteString(to, edit(f.Name, string(text)))
	}
	w.Close()
	return b.String()
}

func TestWorkbooks(t *testing.T) {
	const (
		clinic = "clinic(age,smoker=no,smoker=yes,fasted) 60 0 1 1; 0.125 1 0 0; _ 0 1 1"
		scan   = "(volume) 1.234567125e+06; _; 7"
		rest   = " | labels ill well ? | id p q r"
		one    = "one(u,v) 1 2; 3 _ | labels ill well too | id 007 008"
	)
	f := copies(t, "study.xlsx", "one.xlsx", "error.xlsx", "far.xlsx")
	sheet := func(edit func(string) string) files {
		return files{"one.xlsx": rezipped(t, f["one.xlsx"], func(name, text string) string {
			if strings.Contains(name, "sheet1.xml") {
				return edit(text)
			}
			return text
		})}
	}
	checkReadings(t, []reading{
		{name: "a sheet per view", files: f, path: "study.xlsx", want: clinic + " | scan" + scan + rest, warning: `not read as views: "draft", "notes"`},
		{name: "--view", files: f, path: "study.xlsx", opts: Options{Views: views("", "clinic", "mri", "SCAN")}, want: clinic + " | mri" + scan + rest},
		{name: "one sheet", files: f, path: "one.xlsx", want: one, warning: "formulas … without their values"},
		{name: "one sheet, split", files: f, path: "one.xlsx", opts: Options{Views: views("a", "u", "b", "v")}, outline: "2 rows: a(u) b(v)"},
		{name: "named sheets", files: f, path: "study.xlsx[clinic]", opts: Options{Labels: "study.xlsx[labels]"}, want: clinic + rest, warning: `"seen") holds dates`},
		{name: "in a folder", files: copies(t, "one.xlsx", "study.xlsx").with("a.csv", "id,w\n008,6\n007,5\n"), outline: "2 rows: a(w) one(u,v)", warning: "study.xlsx (it has several sheets)"},
		{name: "beside its export", files: copies(t, "one.xlsx").with("one.csv", "w\n1\n"), want: "one(w) 1", warning: "not read as views: one.xlsx"},

		{name: "an error in a cell", files: f, path: "error.xlsx", err: `error.xlsx: cell B3 ("v"): "#DIV/0!" is not a number`},
		{name: "no such sheet", files: f, path: "study.xlsx[blood]", err: `no sheet "blood", only "notes", "clinic"`},
		{name: "columns of which sheet", files: f, path: "study.xlsx", opts: Options{Views: views("a", "age")}, err: "name each view's sheet"},
		{name: "a far cell", files: f, path: "far.xlsx", err: "1048576 rows of 16384 columns"},
		{name: "too large", files: f, path: "one.xlsx", opts: Options{MaxBytes: 100}, err: "--max-memory"},
		{name: "cut short", files: files{"one.xlsx": f["one.xlsx"][:3000]}, path: "one.xlsx", err: "one.xlsx: it is not an .xlsx workbook, or is cut short"},
		{name: "a sheet cut short", files: sheet(func(s string) string { return s[:strings.Index(s, `<row r="3"`)] }), path: "one.xlsx", err: "damaged … sheet1.xml … cut short"},
	})
}

func TestParquet(t *testing.T) {
	f := copies(t, "clinic.parquet", "labels.parquet")
	checkReadings(t, []reading{
		{name: "every type", files: f, opts: Options{NA: []string{"-999.9"}}, warning: `nested columns ["tags"]`,
			want: `clinic(age,iron,count,fasted,smoker=a "few",smoker=yes) 60 0.1 1 1 0 1; _ _ 4e+09 0 1 0; -7 _ 3 _ 0 1 | labels well ? ill | id p q r`},
		{name: "dates", files: f, outline: `3 rows: clinic(age,iron,count,fasted,smoker=a "few",smoker=yes)`, warning: `"seen") holds dates … "at") holds dates`},
		{name: "groups of rows", files: copies(t, "tall.parquet").with("b.csv", "id,w\n2499,1\n"), outline: "2500 rows: b(w) tall(u)"},
		{name: "cut short", files: files{"a.parquet": f["clinic.parquet"][:2000]}, err: "a.parquet: it is not a Parquet file, or is cut short"},
		{name: "too large", files: copies(t, "tall.parquet"), opts: Options{MaxBytes: 1000}, err: "--max-memory"},
	})
}

// TestDamagedBinaryTables changes each of many bytes in turn. Any result but a panic or a hang will do.
func TestDamagedBinaryTables(t *testing.T) {
	for name, text := range copies(t, "labels.parquet", "clinic.parquet", "csr.npz", "bsr.npz", "dia.npz", "one.xlsx") {
		dir, refused := t.TempDir(), 0
		for at := 0; at < len(text); at += 1 + len(text)/150 {
			damaged := []byte(text)
			damaged[at] ^= 0x55
			writeFile(t, dir, name, damaged)
			if _, err := Load(t.Context(), dir+"/"+name, Options{MaxBytes: 64 << 20}); err != nil {
				refused++
			}
		}
		if refused == 0 {
			t.Errorf("no damage to %s was noticed", name)
		}
	}
}

func TestMatrixMarket(t *testing.T) {
	market := func(kind, body string) files {
		return files{"a.mtx": "%%MatrixMarket matrix " + kind + "\n% a note\n" + body}
	}
	checkReadings(t, []reading{
		{name: "coordinates", files: market("coordinate real general", "2 3 3\n2 3 1.5\n1 1 2\n2 3 1\n"), want: "a(x1,x2,x3) 2 0 0; 0 0 2.5"},
		{name: "samples in columns", files: market("coordinate pattern general", "2 3 1\n1 3\n"), opts: Options{SamplesIn: "columns"}, want: "a(x1,x2) 0 0; 0 0; 1 0"},
		{name: "symmetric", files: market("coordinate integer symmetric", "2 2 2\n1 1 5\n2 1 7\n"), want: "a(x1,x2) 5 7; 7 0"},
		{name: "an array", files: market("array real general", "2 2\n1\n2\n3\n4\n"), want: "a(x1,x2) 1 3; 2 4"},
		{name: "a skew array", files: market("array real skew-symmetric", "3 3\n1\n2\n3\n"), want: "a(x1,x2,x3) 0 -1 -2; 1 0 -3; 2 3 0"},
		{name: "from Fortran", files: market("array real general", "1 2\n1.5D+01\n-2d-1\n"), want: "a(x1,x2) 15 -0.2"},
		{name: "NA from R", files: market("coordinate real general", "1 2 2\n1 1 1e308\n1 2 3\n"), want: "a(x1,x2) _ 3", warning: "1e308 … missing (1 cells)"},
		{name: "-Inf from R", files: market("coordinate real general", "1 2 1\n1 1 -1e308\n"), err: "feature 1 … is infinite"},
		{name: "compressed", files: files{"a.mtx.gz": gzipped("%%MatrixMarket matrix array real symmetric\r\n2 2\r\n1\r\n2\r\n3\r\n")}, want: "a(x1,x2) 1 2; 2 3"},

		{name: "complex", files: market("coordinate complex general", "1 1 0\n"), err: "a.mtx: line 1 … real Matrix Market"},
		{name: "outside", files: market("coordinate real general", "2 3 1\n3 1 1\n"), err: `line 4: the row is "3", and must be from 1 to 2`},
		{name: "cut short", files: market("coordinate real general", "2 3 2\n1 1 1\n"), err: "claims 2 entries and has 1"},
		{name: "a false size", files: market("coordinate real general", "2000000000 300 0\n"), err: "line 3 … times its size"},
		{name: "features in rows", files: market("coordinate real general", "2 3 0\n").with("labels.csv", "class\np\nq\np\n"), err: "--samples-in columns"},
	})
}

func TestLIBSVM(t *testing.T) {
	const text = "# made up\n1 1:0.5 3:2 # first\n2\n1 qid:4 2:-1\n"
	const want = "(x1,x2,x3) 0.5 0 2; 0 0 0; 0 -1 0"
	checkReadings(t, []reading{
		{name: "by its ending", files: files{"a.svm": text}, want: "a" + want + " | labels 1 2 1"},
		{name: "by its text", files: files{"a9a": text}, path: "a9a", want: "a9a" + want + " | labels 1 2 1"},
		{name: "from 0", files: files{"a.svm": "1 0:7\n2 1:8\n"}, want: "a(x1,x2) 7 0; 0 8 | labels 1 2"},
		{name: "other labels", files: files{"a.svm": text, "labels.csv": "class\np\n?\nq\n"}, want: "a" + want + " | labels p ? q"},

		{name: "views whose labels differ", files: files{"a.svm": text, "b.svm": "2 1:1\n1 1:1\n1 1:1\n"}, err: "b.svm … different labels"},
		{name: "an index twice", files: files{"a.svm": "1 2:1 1:1 2:1\n"}, err: "a.svm: line 1: the index 2 occurs twice"},
		{name: "no index", files: files{"a.svm": "1 1:1\n1 5\n"}, err: `line 2: "5" is not INDEX:VALUE`},
		{name: "a huge index", files: files{"a.svm": "1 99999999999:1\n"}, err: "must be from 0 to"},
	})
}

func TestFormatsThatAreNotReadAreNamed(t *testing.T) {
	checkReadings(t, []reading{
		{name: "rds", files: files{"a.rds": gzipped("X\n\x00\x00\x00\x03")}, path: "a.rds", err: "a.rds is an R object … readRDS"},
		{name: "h5ad", files: files{"a.h5ad": "\x89HDF\r\n\x1a\n\x00"}, err: "a.h5ad is an AnnData file … read_h5ad"},
		{name: "xls", files: files{"a.xls": "\xd0\xcf\x11\xe0\x00"}, path: "a.xls", err: "save it as .xlsx or CSV"},
		{name: "text named xls", files: files{"a.xls": "u\tv\n1\t2\n"}, path: "a.xls", want: "a(u,v) 1 2"},
		{name: "labels", files: files{"a.csv": "u\n1\n", "y.json": "[1]"}, opts: Options{Labels: "y.json"}, err: "y.json is a JSON file"},
		{name: "ARFF named csv", files: files{"a.csv": "% toy\n@RELATION toy\n@attribute a numeric\n"}, err: "a.csv: it is an ARFF file"},
	})
}
