package dataset

import (
	"cmp"
	"slices"
	"testing"
)

// checkRecall checks that the record of a load reads the same views and ids again, with no other option.
func checkRecall(t *testing.T, path string, d *Data) {
	t.Helper()
	again, err := Load(t.Context(), path, Options{Like: d.Reading, IgnoreLabels: true})
	if err != nil {
		t.Fatalf("by its record: %v", err)
	}
	want := *d
	want.Labels, want.Subjects, want.Batches = nil, nil, nil
	if n := again.Rows(); n == d.Rows()-1 && !d.Views[0].Has(n) { // only the labels tell an empty last row from padding
		want = *want.slice(0, n)
	}
	if show(again) != show(&want) {
		t.Errorf("by its record, got %.400s, want %.400s", show(again), show(&want))
	}
}

func TestNewDataIsReadLikeTheOld(t *testing.T) {
	clinic := files{"a.csv": "tube,sex,seen,u,bed\np,f,2021-01-02,0,1\nq,m,2021-01-03,2,2\nr,m,2021-01-03,3,2\n"}
	flags := Options{ID: "tube", NA: []string{"0"}, Drop: []string{"5"}}
	for _, c := range []struct {
		name          string
		old, new      files
		opts, newOpts Options
		path          string
		want, warning string
		err           string
	}{
		{name: "one row, in another order", old: clinic, opts: flags, new: files{"a.csv": "bed,u,seen,sex,tube\n1,0,,m,s\n"}, want: "a(u,sex=f,sex=m) _ 0 1 | tube s"},
		{name: "a lone table", old: clinic, opts: flags, new: files{"today.csv": "sex,u,bed\nf,1,1\n"}, path: "today.csv", want: "today(sex=f,sex=m,u) 1 0 1"},
		{name: "an unseen value", old: clinic, opts: flags, new: files{"a.csv": "sex,u\nx,1\n?,2\n"}, want: "a(sex=f,sex=m,u) _ _ 1; _ _ 2", warning: `"sex" … not seen … "x"; it knows "f", "m"`},
		{name: "an option overrides", old: clinic, opts: flags, new: files{"a.csv": "sex,u\nf,0\n"}, newOpts: Options{NA: []string{""}}, want: "a(sex=f,sex=m,u) 1 0 0"},
		{name: "numbers stay numbers", old: clinic, opts: flags, new: files{"a.csv": "sex,u\nf,high\n"}, err: `"high" is not a number`},
		{name: "codes stay categories", old: files{"a.csv": "c\n1\n2\n"}, opts: Options{Categorical: []string{"c"}}, new: files{"a.csv": "c\n2.0\n"}, want: "a(c=1,c=2) 0 1"},
		{name: "no lines to skip", old: files{"a.csv": "1,2\nu,v\n1,2\n"}, opts: Options{SkipRows: 1}, new: files{"a.csv": "u,v\n3,4\n"}, want: "a(u,v) 3 4"},
		{name: "turned before", old: files{"a.csv": "gene,p,q\ng1,1,2\ng2,3,4\n"}, opts: Options{SamplesIn: "columns"}, new: files{"a.csv": "gene,s\ng1,5\ng2,6\n"}, want: "a(g1,g2) 5 6 | id s"},
		{name: "turned no more", old: files{"a.csv": "gene,p,q\ng1,1,2\ng2,3,4\n"}, opts: Options{SamplesIn: "columns"}, new: files{"a.csv": "id,g1,g2\ns,5,6\n"}, want: "a(g1,g2) 5 6 | id s"},
		{name: "turned now", old: files{"a.csv": "id,g1,g2\np,1,2\n"}, new: files{"a.csv": "gene,s\ng1,5\ng2,6\n"}, want: "a(g1,g2) 5 6 | id s"},
		{name: "a long table without a feature", old: files{"a.csv": "id,feature,value\np,u,1\np,v,2\n"}, new: files{"a.csv": "id,feature,value\ns,v,3\n"}, want: "a(u,v) _ 3 | id s"},
		{name: "some of the named files", old: files{"a.csv": "u\n1\n", "b.csv": "v\n1\n"}, opts: Options{Views: views("x", "a.csv", "z", "b.csv")}, new: files{"a.csv": "u\n2\n", "z.csv": "v\n3\n"}, want: "x(u) 2 | z(v) 3"},
		{name: "fewer indices", old: files{"a.svm": "1 0:1 2:1\n"}, new: files{"a.svm": "1 1:5\n"}, want: "a(x1,x2,x3) 0 5 0"},
		{name: "more indices", old: files{"a.svm": "1 2:1\n"}, new: files{"a.svm": "1 1:5 3:1\n"}, want: "a(x1,x2) 5 0", warning: "beyond the model's 2 features"},
		{name: "indices from 0", old: files{"a.svm": "1 2:1\n"}, new: files{"a.svm": "1 0:5\n"}, err: "counted from 1"},
		{name: "a damaged record", old: clinic, new: clinic, newOpts: Options{Like: `{"tables":[{"width":1,"id":7}]}`}, err: "damaged"},
	} {
		t.Run(c.name, func(t *testing.T) {
			old, err := Load(t.Context(), c.old.write(t), c.opts)
			if err != nil {
				t.Fatal(err)
			}
			t.Chdir(c.new.write(t))
			c.newOpts.Like = cmp.Or(c.newOpts.Like, old.Reading)
			var d *Data
			err = Stream(t.Context(), cmp.Or(c.path, "."), c.newOpts, 10, func(batch *Data) error { d = batch; return nil })
			switch {
			case (err != nil) != (c.err != ""), err != nil && !hasParts(err.Error(), c.err):
				t.Errorf("got the error %v, want %q", err, c.err)
			case err != nil:
			case show(d) != c.want:
				t.Errorf("got  %s\nwant %s", show(d), c.want)
			case c.warning != "" && !slices.ContainsFunc(d.Warnings, func(w string) bool { return hasParts(w, c.warning) }):
				t.Errorf("got the warnings %q, want one with %q", d.Warnings, c.warning)
			}
		})
	}
}
