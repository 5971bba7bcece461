package dataset

import "testing"

func views(pairs ...string) (sources []Source) {
	for i := 0; i < len(pairs); i += 2 {
		sources = append(sources, Source{Name: pairs[i], From: pairs[i+1]})
	}
	return sources
}

func TestWideTable(t *testing.T) {
	wide := files{"t.csv": "id,age,bmi,gene_a,gene_b,class\np,1,2,3,4,cat\nq,5,6,,,\n", "l.csv": "id,class\nq,dog\n"}
	const (
		rest  = " | labels cat ? | id p q"
		split = "c(age,bmi) 1 2; 5 6 | g(gene_a,gene_b) 3 4; _ _" + rest
	)
	readings := []reading{
		{name: "one view", want: "t(age,bmi,gene_a,gene_b) 1 2 3 4; 5 6 _ _" + rest, warning: `labels were read from t.csv column 6 ("class")`},
		{name: "names", opts: Options{Views: views("c", "age, BMI", "g", "gene_a,gene_b")}, want: split},
		{name: "positions", opts: Options{Views: views("c", "2-3", "g", "4,5")}, want: split},
		{name: "range of names and prefix", opts: Options{Views: views("c", "age:bmi", "g", "gene_*")}, want: split},
		{name: "ranges pass over id and labels", opts: Options{Views: views("c", "1-3", "g", "4-6")}, want: split},
		{name: "order and default names", opts: Options{Views: views("", "bmi,age", "", "*_b")}, want: "view1(bmi,age) 2 1; 6 5 | view2(gene_b) 4; _" + rest, warning: `in no view: column 4 ("gene_a")`},
		{name: "--drop", opts: Options{Drop: []string{"gene_*", "2"}}, want: "t(bmi) 2; 6" + rest},
		{name: "--labels is a column", opts: Options{Labels: "age", Drop: []string{"4-5"}}, want: "t(bmi) 2; 6 | labels 1 5 | id p q", warning: `"class" … left out`},
		{name: "--labels is a file", opts: Options{Labels: "l.csv", Drop: []string{"3-5"}}, want: "t(age) 1; 5 | labels ? dog | id p q"},
		{name: "ignored labels are no feature", opts: Options{IgnoreLabels: true, LabelColumn: "age", Drop: []string{"absent"}}, outline: "2 rows: t(bmi,gene_a,gene_b)"},

		{name: "no such column", opts: Options{Views: views("c", "height")}, err: `--view c: "height" matches no column … "age"`},
		{name: "range too long", opts: Options{Views: views("c", "2-9")}, err: `"2-9" matches no column`},
		{name: "overlap", opts: Options{Views: views("c", "2-4", "g", "gene_*")}, err: `"gene_a" … selected twice`},
		{name: "labels in a view", opts: Options{Views: views("c", "age,class")}, err: `"class" … cannot be a feature`},
		{name: "--drop matches nothing", opts: Options{Drop: []string{"height"}}, err: `--drop "height" matches no column`},
		{name: "--labels matches nothing", opts: Options{Labels: "kind"}, err: `"kind" are neither a file nor a column`},
		{name: "nothing left", opts: Options{Drop: []string{"2-5"}}, err: "has no features"},
	}
	for i := range readings {
		readings[i].files, readings[i].path = wide, "t.csv"
	}
	checkReadings(t, readings)
}

func TestColumnsOfFolders(t *testing.T) {
	bare := files{"a.csv": "1,2\n3,4\n", "b.csv": "5,6\n7,8\n"}
	const a = "u\n1\n2\n"
	checkReadings(t, []reading{
		{name: "--drop a text column", files: files{"a.csv": "u,sex\n1,f\n2,m\n", "b.csv": a}, opts: Options{Drop: []string{"sex"}}, want: "a(u) 1; 2 | b(u) 1; 2", quiet: true},
		{name: "--drop a name with a comma", files: files{"a.csv": "u,\"v, cm\"\n1,2\n"}, opts: Options{Drop: []string{"v, cm"}}, want: "a(u) 1"},
		{name: "--drop in one table", files: bare, opts: Options{Drop: []string{"b=1"}}, want: "a(x1,x2) 1 2; 3 4 | b(x1) 6; 8", quiet: true},
		{name: "--drop in all tables", files: bare, opts: Options{Drop: []string{"1"}}, want: "a(x1) 2; 4 | b(x1) 6; 8", warning: "each of a.csv, b.csv; --drop VIEW=1"},
		{name: "labels repeated in a view", files: files{"a.csv": "u,Class\n1,1\n2,2\n", "labels.csv": "class\n1\n2\n"}, want: "a(u) 1; 2 | labels 1 2", warning: `"Class" … left out`},
		{name: "labels beside notes", files: files{"a.csv": a, "labels.csv": "note,label\nok,p\n,q\n"}, want: "a(u) 1; 2 | labels p q"},
		{name: "--label-column", files: files{"a.csv": a, "labels.csv": "kind,stage\np,1\nq,2\n"}, opts: Options{LabelColumn: "stage"}, want: "a(u) 1; 2 | labels 1 2"},
		{name: "y in one table", files: files{"t.csv": "u,y\n1,0\n2,1\n"}, path: "t.csv", want: "t(u) 1; 2 | labels 0 1"},
		{name: "y beside x", files: files{"t.csv": "x,y\n1,0\n2,1\n"}, path: "t.csv", want: "t(x,y) 1 0; 2 1"},

		{name: "two columns of labels", files: files{"a.csv": a, "labels.csv": "kind,stage\np,1\nq,2\n"}, err: "labels.csv: cannot tell which column … --label-column"},
		{name: "labels in two views", files: files{"a.csv": "u,class\n1,p\n", "b.csv": "w,target\n1,q\n"}, err: "the labels could be in a.csv … b.csv"},
	})
}
