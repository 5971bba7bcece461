package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// labelled returns a folder with the labels, which are separated by spaces, below a header.
func labelled(labels string) files {
	each := strings.Fields(labels)
	return files{
		"a.csv":      "u\n" + strings.Repeat("0\n", len(each)),
		"labels.csv": lines("class", len(each), func(i int) string { return each[i] }),
	}
}

func TestLabels(t *testing.T) {
	for _, c := range []struct {
		labels, want, warning string
		opts                  Options
	}{
		{labels: `p ? "" q`, want: "p ? ? q"},
		{labels: "p NA nan q", want: "p ? ? q", warning: `"NA" was read as unknown (1 rows)`},
		{labels: "0 1 ? 0", want: "0 1 ? 0"},
		{labels: "TRUE FALSE TRUE", want: "TRUE FALSE TRUE"},
		{labels: "007 1e3 =1+1 <b>", want: "007 1e3 =1+1 <b>"},
		{labels: `"p,q" "r""s"`, want: `p,q r"s`},
		{labels: "1.0 2.0 2.5", want: "1 2 2.5", warning: `"2.5" was read as a class … measurements`},
		{labels: "1 1.0 2 1.000e+00", want: "1 1 2 1", warning: `one class: "1" and "1.0"`},
		{labels: "1.1 1.10", want: "1.1 1.10", warning: `look alike … "1.1" and "1.10"`},
		{labels: "cat Cat dog", want: "cat Cat dog", warning: `letter case … "Cat" and "cat"`},
		{labels: "cat cat. dog", want: "cat cat. dog", warning: `look alike … "cat" and "cat."`},
		{labels: "p unknown q", want: "p unknown q", warning: `"unknown" was read as a class … --unknown-label`},
		{labels: "p 0.0 q", want: "p ? q", opts: Options{UnknownLabels: []string{"0"}}},

		{labels: "-1 1 -1", want: "-1 1 -1", warning: "-1 (2 rows) was read as a class … --minus-one"},
		{labels: "-1.0 +1 ?", want: "-1 +1 ?", warning: "read as a class"},
		{labels: "-2 -1 0 1", want: "-2 -1 0 1", warning: "other classes are negative"},
		{labels: "-1 0 1 ?", want: "-1 0 1 ?", warning: "written in another way"},
		{labels: "0 1 2 -1", want: "0 1 2 ?", warning: "-1 (1 rows) was read as unknown … --minus-one"},
		{labels: "p q -1 ?", want: "p q ? ?", warning: "read as unknown"},
		{labels: "p q -1 ? ?", want: "p q -1 ? ?", warning: "a class, since more labels are unknown"},
		{labels: "'=1+1 'p '-2 '@a @a", want: "=1+1 'p '-2 '@a @a"},
		{labels: "p q -1", want: "p q ?", warning: "read as unknown"},
		{labels: "0 1 -1 -1", want: "0 1 ? ?", warning: "at least half"},
		{labels: "-1 1 -1", want: "? 1 ?", opts: Options{MinusOne: "unknown"}},
		{labels: "-1 0 1", want: "-1 0 1", opts: Options{MinusOne: "class"}},
	} {
		want := "a(u) 0" + strings.Repeat("; 0", len(strings.Fields(c.labels))-1) + " | labels " + c.want
		t.Run(c.labels, reading{files: labelled(c.labels), opts: c.opts, want: want, warning: c.warning, quiet: c.warning == ""}.check)
	}
	t.Run("-1 in doubt", reading{files: labelled("-1 0 1"), err: "labels.csv … --minus-one class or --minus-one unknown"}.check)
}

func TestHeadersOfLabels(t *testing.T) {
	for _, c := range []struct{ name, a, labels, want string }{
		{"any name", "u\n0\n0\n0\n", "diagnosis\np\nq\np\n", "p q p"},
		{"any name, views without", "0.0\n0.0\n0.0\n", "diagnosis\np\nq\np\n", "p q p"},
		{"none", "u\n0\n0\n0\n", "p\nq\np\n", "p q p"},
		{"none anywhere", "0.0\n0.0\n0.0\n", "r\nq\np\n", "r q p"},
		{"none, numbers", "u\n0\n0\n0\n", "0\n1\n0\n", "0 1 0"},
		{"pandas' 0", "u\n0\n0\n0\n", "0\n0\n1\n0\n", "0 1 0"},
		{"a class named target", "u\n0\n0\n0\n", "target\nother\ntarget\n", "target other target"},
		{"commas without quotes", "u\n0\n0\n0\n", "class\np, q\nr, s\np, q\n", "p, q r, s p, q"},
	} {
		t.Run(c.name, func(t *testing.T) {
			d, err := Load(t.Context(), files{"a.csv": c.a, "labels.csv": c.labels}.write(t), Options{})
			if err != nil {
				t.Fatal(err)
			}
			if got := show(d); !strings.HasSuffix(got, " 0; 0; 0 | labels "+c.want) {
				t.Errorf("got %s, want the labels %s", got, c.want)
			}
		})
	}
}

func TestClassesAreSorted(t *testing.T) {
	for labels, want := range map[string][]string{"10 9 2.5": {"2.5", "9", "10"}, "b 10 a 9": {"10", "9", "a", "b"}} {
		d, err := Load(t.Context(), labelled(labels).write(t), Options{})
		if err != nil || !slices.Equal(d.Classes, want) {
			t.Errorf("%s: got %v, %v, want %q", labels, d, err, want)
		}
	}
}

func TestSuspectLabels(t *testing.T) {
	const n = 30
	labels := lines("class", n, func(i int) string { return string(rune('p' + i%3)) })
	view := func(period int) string {
		return lines("u,code", n, func(i int) string { return fmt.Sprintf("%d.5,%d", i, i%period) })
	}
	checkReadings(t, []reading{
		{name: "a copy among the features", files: files{"a.csv": view(3), "labels.csv": labels}, outline: "30 rows: a(u,code)", warning: `"code" … copy of the labels`},
		{name: "no copy", files: files{"a.csv": view(6), "labels.csv": labels}, outline: "30 rows: a(u,code)", quiet: true},
		{name: "ids for labels", files: files{"a.csv": view(3), "labels.csv": counted("class", n, "s%d")}, err: "30 of the 30 classes have one row … ids or measurements"},
		{name: "one label per class", files: files{"a.csv": counted("id,u", 300, "s%d,0.5"), "labels.csv": counted("id,class", n, "s%[1]d,c%[1]d")}, outline: "300 rows: a(u)", warning: "30 of the 30 classes have one row"},
		{name: "the labels' own numbers", files: files{"a.csv": view(3), "labels.csv": strings.NewReplacer("p", "1", "q", "2", "r", "3").Replace(labels)}, outline: "30 rows: a(u)", warning: `"code" was left out … copy of the labels`},
		{name: "unless the view is named", files: files{"a.csv": view(3), "labels.csv": strings.NewReplacer("p", "1", "q", "2", "r", "3").Replace(labels)}, opts: Options{Views: views("a", "a.csv")}, outline: "30 rows: a(u,code)", warning: `"code" … may be a copy`},
		{name: "the labels' own words", files: files{"a.csv": view(6), "b.csv": strings.Replace(labels, "class", "kind", 1), "labels.csv": labels}, outline: "30 rows: a(u,code)", warning: `view "b" was left out`},
		{name: "a category that decides the class", files: files{"a.csv": strings.NewReplacer("class", "c", "p", "x", "q", "y", "r", "z").Replace(labels), "labels.csv": labels}, outline: "30 rows: a(c=x,c=y,c=z)", warning: `"c" … may be a copy`},
	})
}

func TestMissingLabelsComeWithAHint(t *testing.T) {
	d, err := Load(t.Context(), files{"a.csv": "u\n1\n"}.write(t), Options{})
	if err != nil || d.Labels != nil || !hasParts(d.LabelHint, "no labels.csv … --labels") {
		t.Errorf("got %+v, %v", d, err)
	}
}
