package dataset

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// files maps the paths in a folder to their contents.
type files map[string]string

// with returns f with one file added or replaced.
func (f files) with(name, contents string) files {
	f = maps.Clone(f)
	f[name] = contents
	return f
}

func (f files) write(t testing.TB) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for name, contents := range f {
		path := filepath.Join(dir, name)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(contents), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func writeFile(t testing.TB, dir, name string, contents []byte) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), contents, 0o644); err != nil {
		t.Fatal(err)
	}
}

// fixtures is absolute, since tests change directory.
var fixtures, _ = filepath.Abs("../testdata/input")

func fixture(t testing.TB, name string) string {
	t.Helper()
	contents, err := os.ReadFile(filepath.Join(fixtures, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(contents)
}

func gzipped(text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	z.Write([]byte(text))
	z.Close()
	return b.String()
}

// lines returns a header, unless it is empty, and then row(0) to row(n-1).
func lines(header string, n int, row func(i int) string) string {
	var b strings.Builder
	if header != "" {
		b.WriteString(header + "\n")
	}
	for i := range n {
		b.WriteString(row(i) + "\n")
	}
	return b.String()
}

// counted is lines for a format in which %[1]d is the number of the row, from 0.
func counted(header string, n int, format string) string {
	return lines(header, n, func(i int) string { return fmt.Sprintf(format, i) })
}

// show writes a data set as "a(u,v) 1 2; 3 _ | labels cat ? | id p q", where _ is NaN.
func show(d *Data) string {
	var parts []string
	for _, v := range d.Views {
		rows := make([]string, d.Rows())
		for i := range rows {
			rows[i] = strings.ReplaceAll(strings.Trim(fmt.Sprint(v.Row(i, nil)), "[]"), "NaN", "_")
		}
		parts = append(parts, fmt.Sprintf("%s(%s) %s", v.Name, strings.Join(v.Features, ","), strings.Join(rows, "; ")))
	}
	if d.Labels != nil {
		names, part := append([]string{"?"}, d.Classes...), "labels"
		for _, c := range d.Labels {
			part += " " + names[c+1]
		}
		parts = append(parts, part)
	}
	if d.IDs != nil {
		parts = append(parts, d.IDName+" "+strings.Join(d.IDs, " "))
	}
	if d.Subjects != nil {
		parts = append(parts, fmt.Sprintf("subjects %q", d.Subjects))
	}
	if d.Batches != nil {
		parts = append(parts, fmt.Sprintf("batches %q", d.Batches))
	}
	return strings.Join(parts, " | ")
}

// outline writes a data set as "6 rows: a(u,v) b(w)".
func outline(d *Data) string {
	text := fmt.Sprintf("%d rows:", d.Rows())
	for _, v := range d.Views {
		text += fmt.Sprintf(" %s(%s)", v.Name, strings.Join(v.Features, ","))
	}
	return text
}

// reading is some files and what Load must make of them.
type reading struct {
	name  string
	files files
	path  string // in the folder of the files, which is the default
	opts  Options

	want    string // by show
	outline string // instead of want
	warning string // parts of one warning, separated by " … "
	quiet   bool   // whether there must be no warning
	err     string // parts of the error
}

func hasParts(text, parts string) bool {
	return !slices.ContainsFunc(strings.Split(parts, " … "), func(part string) bool { return !strings.Contains(text, part) })
}

func checkReadings(t *testing.T, readings []reading) {
	for _, r := range readings {
		t.Run(r.name, r.check)
	}
}

func (r reading) check(t *testing.T) {
	t.Chdir(r.files.write(t))
	path := cmp.Or(r.path, ".")
	d, err := Load(t.Context(), path, r.opts)
	switch {
	case r.err != "" && err == nil:
		t.Fatalf("got %s, want an error with %q", show(d), r.err)
	case err != nil && (r.err == "" || !hasParts(err.Error(), r.err)):
		t.Fatalf("got the error %q, want %q", err, cmp.Or(r.err, r.want, r.outline))
	case err != nil:
		return
	}
	got := show(d)
	if r.outline != "" {
		got = outline(d)
	}
	if want := cmp.Or(r.outline, r.want); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if r.warning != "" && !slices.ContainsFunc(d.Warnings, func(w string) bool { return hasParts(w, r.warning) }) {
		t.Errorf("got the warnings %q, want one with %q", d.Warnings, r.warning)
	}
	if r.quiet && len(d.Warnings) > 0 {
		t.Errorf("got the warnings %q, want none", d.Warnings)
	}
	checkStream(t, path, r.opts, 2)
	checkRecall(t, path, d)
}

// checkStream checks that the batches of Stream are the rows that Load gives without labels.
func checkStream(t *testing.T, path string, opts Options, batch int) {
	t.Helper()
	opts.IgnoreLabels = true
	unlimited := opts
	unlimited.MaxBytes = 0
	whole, err := Load(t.Context(), path, unlimited)
	if err != nil {
		t.Fatalf("without labels: %v", err)
	}
	var batches []*Data
	if err := Stream(t.Context(), path, opts, batch, func(d *Data) error { batches = append(batches, d); return nil }); err != nil {
		t.Fatalf("Stream: %v", err)
	}
	if want := (whole.Rows() + batch - 1) / batch; len(batches) != want {
		t.Fatalf("Stream gave %d batches, want %d", len(batches), want)
	}
	for k, d := range batches {
		if got, want := show(d), show(whole.slice(k*batch, min((k+1)*batch, whole.Rows()))); got != want {
			t.Fatalf("batch %d is %.300s, want %.300s", k, got, want)
		}
	}
}
