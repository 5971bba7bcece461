package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestSubjectsAndBatches(t *testing.T) {
	const view = "u\n1\n2\n3\n"
	subject, batch := Options{Subject: "donor"}, Options{Batch: "site"}
	checkReadings(t, []reading{
		{name: "in the labels", files: files{"a.csv": view, "labels.csv": "class,donor\np,g1\n?,g1\nq,\n"}, opts: subject, quiet: true,
			want: `a(u) 1; 2; 3 | labels p ? q | subjects ["g1" "g1" ""]`},
		{name: "before the labels", files: files{"a.csv": view, "labels.csv": "donor,kind\n7,p\n7,q\n8.0,p\n"}, opts: subject, quiet: true,
			want: `a(u) 1; 2; 3 | labels p q p | subjects ["7" "7" "8"]`},
		{name: "both in one table", files: files{"t.csv": "donor,u,site,class\n1,5,x,p\n1,6,y,q\n2,7,NA,p\n"}, path: "t.csv", opts: Options{Subject: "donor", Batch: "SITE"},
			want: `t(u) 5; 6; 7 | labels p q p | subjects ["1" "1" "2"] | batches ["x" "y" ""]`},
		{name: "joined", files: files{"a.csv": "id,u,site\nk,1,x\nl,2,\n", "b.csv": "id,site,w\nm,z,3\nl,y,4\nk,x,5\n"}, opts: batch,
			want: `a(u) 1; 2; _ | b(w) 5; 4; 3 | id k l m | batches ["x" "y" "z"]`},
		{name: "also the id", files: files{"a.csv": "patient_id,u\nk,1\nl,2\n", "b.csv": "patient_id,w\nl,3\nk,4\n"}, opts: Options{Subject: "patient_id"},
			want: `a(u) 1; 2 | b(w) 4; 3 | patient_id k l | subjects ["k" "l"]`},
		{name: "beside the id", files: files{"t.csv": "patient_id,sample_id,u\nk,s1,1\nl,s2,2\n"}, opts: Options{Subject: "patient_id"}, quiet: true,
			want: `t(u) 1; 2 | sample_id s1 s2 | subjects ["k" "l"]`},
		{name: "named like an id, and repeated", files: files{"a.csv": "patient_id,u\nk,1\nk,2\n", "b.csv": "patient_id,w\nk,3\nk,4\n"}, opts: Options{Subject: "patient_id"}, quiet: true,
			want: `a(u) 1; 2 | b(w) 3; 4 | subjects ["k" "k"]`},
		{name: "in a file of its own", files: files{"a.csv": "id,u\nk,1\nl,2\n", "sites.csv": "id,site\nl,x\nk,y\n"}, opts: batch,
			want: `a(u) 1; 2 | id k l | batches ["y" "x"]`},
		{name: "by position", files: files{"a.csv": "4,9\n6,9\n", "b.csv": "1,2\n3,4\n"}, opts: Options{Batch: "a=2"},
			want: `a(x1) 4; 6 | b(x1,x2) 1 2; 3 4 | batches ["9" "9"]`},
		{name: "a column of an array", files: files{"a.mtx": "%%MatrixMarket matrix array real general\n2 2\n7\n7\n1\n2\n"}, opts: Options{Subject: "a=1"},
			want: `a(x2) 1; 2 | subjects ["7" "7"]`},
		{name: "in a long table", files: files{"t.csv": "sample,donor,gene,value,class\np,k,g,1,x\np,k,h,2,x\nq,k,g,3,y\nq,,h,4,y\n"}, path: "t.csv", opts: subject,
			want: `t(g,h) 1 2; 3 4 | labels x y | sample p q | subjects ["k" "k"]`},

		{name: "two in a long table", files: files{"t.csv": "sample,donor,gene,value\np,k,g,1\np,l,h,2\n"}, opts: subject, err: `line 3, column 2 ("donor"): "p" has the donor "l", but "k" on line 2`},
		{name: "files that disagree", files: files{"a.csv": "id,u,site\nk,1,x\nl,2,x\n", "labels.csv": "id,class,site\nl,p,y\nk,q,x\n"}, opts: batch,
			err: `--batch: the id "l" has "x" in column 3 ("site") of a.csv, but "y" in column 3 ("site") of labels.csv`},
		{name: "no such column", files: files{"a.csv": view}, opts: subject, err: `--subject "donor" is not a column or variable of a.csv`},
		{name: "selected as a feature", files: files{"t.csv": "donor,u\n1,5\n2,6\n"}, path: "t.csv", opts: Options{Subject: "donor", Views: views("a", "donor,u")}, err: "cannot be a feature"},
	})
}

func TestSubjectsInAnArchive(t *testing.T) {
	f := files{"d.npz": fixture(t, "groups.npz")}
	checkReadings(t, []reading{
		{name: "variables", files: f, path: "d.npz", opts: Options{Subject: "donor", Batch: "run"}, quiet: true,
			want: `X(x1,x2) 0 1; 2 3; 4 5; 6 7 | labels 0 1 0 1 | subjects ["k" "k" "l" "m"] | batches ["1" "2" "" "2"]`},
		{name: "a matrix", files: f, path: "d.npz", opts: Options{Subject: "X", Views: views("", "X")}, err: "--subject: X (4×2) is not a vector of 4"},
	})
}

func TestASampleHasItsSubjects(t *testing.T) {
	const n = 60
	dir := files{
		"a.csv":      lines("u,site", n, func(i int) string { return fmt.Sprintf("%d.5,s%d", i, i%2) }),
		"labels.csv": lines("class,donor", n, func(i int) string { return fmt.Sprintf("%c,d%d", "pq????"[i%6], i/3) }),
	}.write(t)
	s, err := OpenSample(t.Context(), dir, Options{Subject: "donor", Batch: "site"}, 5, 1)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for k, i := range s.Rows {
		if got, want := s.Data.Subjects[k]+s.Data.Batches[k], fmt.Sprintf("d%ds%d", i/3, i%2); got != want {
			t.Errorf("row %d has the groups %s, want %s", i, got, want)
		}
	}
	var all []string
	err = s.Stream(t.Context(), func(d *Data) error { all = append(all, d.Subjects...); return nil })
	if err != nil || len(all) != n || all[n-1] != "d19" {
		t.Errorf("the stream gave the subjects %q and the error %v", all, err)
	}
}

func TestSubjectHint(t *testing.T) {
	table := func(name string, subjects int) files {
		return files{"d.csv": lines("u,"+name, 400, func(i int) string { return fmt.Sprintf("%d.5,%d", i, 1000+i%subjects) })}
	}
	for _, c := range []struct {
		files files
		opts  Options
		want  string
	}{
		{files: table("patient_id", 200), want: "patient_id"},
		{files: table("Donor", 7), want: "Donor"},
		{files: files{"d.npz": fixture(t, "groups.npz")}, want: "donor"},
		{files: table("patient_id", 390)},
		{files: table("patient", 2)},
		{files: table("dose", 7)},
		{files: table("donor", 7), opts: Options{Subject: "donor"}},
	} {
		path := c.files.write(t) + "/d.csv"
		if c.files["d.npz"] != "" {
			path = strings.TrimSuffix(path, "csv") + "npz"
		}
		d, err := Load(t.Context(), path, c.opts)
		s, sampleErr := OpenSample(t.Context(), path, c.opts, 2, 1)
		if err := cmp.Or(err, sampleErr); err != nil {
			t.Fatal(err)
		}
		if s.Close(); !slices.Equal([]string{d.SubjectHint, s.Data.SubjectHint}, []string{c.want, c.want}) {
			t.Errorf("%s: the hints are %q and %q, want %q", outline(d), d.SubjectHint, s.Data.SubjectHint, c.want)
		}
	}
}
