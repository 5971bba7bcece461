package dataset

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

var keyedFiles = files{
	"a.csv":      "id,u,v\np,1,2\nq,3,4\nr,5,6\n",
	"b.csv":      "w,id\n9,s\n7,r\n8,p\n",
	"labels.csv": "id,class\nr,dog\np,cat\n",
}

const joinedReading = "a(u,v) 1 2; 3 4; 5 6; _ _ | b(w) 8; _; 7; 9 | labels cat ? dog ? | id p q r s"

func (f files) replace(pairs ...string) files {
	for name, text := range f {
		f = f.with(name, strings.NewReplacer(pairs...).Replace(text))
	}
	return f
}

func TestJoinByID(t *testing.T) {
	renamed := func(name string) string { return strings.Replace(joinedReading, "| id", "| "+name, 1) }
	checkReadings(t, []reading{
		{name: "any order", files: keyedFiles, want: joinedReading, warning: `b.csv: unmatched ids … (1): "s"`},
		{name: "usual name", files: keyedFiles.replace("id", "PatientID"), want: renamed("PatientID")},
		{name: "name shared with the labels", files: keyedFiles.replace("id", "tube"), want: renamed("tube")},
		{name: "different names", files: keyedFiles.with("b.csv", "sample_id,w\ns,9\nr,7\np,8\n"), want: joinedReading},
		{name: "blank and empty lines", files: keyedFiles.with("b.csv", "w,id\n\n9,s\n,\n7,r\n8,p\n,\n"), want: joinedReading},
		{name: "quotes and spaces", files: keyedFiles.with("labels.csv", "id, class\n\"r\", dog\n p ,cat\n"), want: joinedReading},
		{name: "labels after a space", files: keyedFiles.with("labels.csv", "id class\nr dog\np cat\n"), want: joinedReading},
		{name: "class named as its column", files: keyedFiles.with("labels.csv", "id,cat\nr,dog\np,cat\n"), want: joinedReading},
		{name: "label without a row", files: keyedFiles.with("labels.csv", "id,class\nr,dog\nz,emu\np,cat\n"), want: joinedReading, warning: `labels.csv … unmatched … "z"`},
		{name: "--id", files: files{"a.csv": "u,k\n1,7\n2,8\n", "b.csv": "w,k\n3,8\n4,7\n"}, opts: Options{ID: "k"}, want: "a(u) 1; 2 | b(w) 4; 3 | k 7 8"},
		{name: "--id by position", files: files{"a.csv": "7,1\n8,2\n", "b.csv": "8,3\n7,4\n"}, opts: Options{ID: "1"}, want: "a(x1) 1; 2 | b(x1) 4; 3 | id 7 8"},
		{name: "--id none", files: files{"a.csv": "id,u\n7,1\n8,2\n", "b.csv": "id,w\n8,3\n7,4\n"}, opts: Options{ID: "none"}, want: "a(u) 1; 2 | b(w) 3; 4", warning: "named as an id"},
		{name: "texts without a header", files: files{"a.csv": "p,1\nq,2\n", "b.csv": "q,3\np,4\n"}, want: "a(x1) 1; 2 | b(x1) 4; 3 | id p q"},
		{name: "12.0 is 12", files: files{"a.csv": "id,u\n12,1\n13,2\n", "labels.csv": "id,class\n13.0,p\n"}, want: "a(u) 1; 2 | labels ? p | id 12 13"},
		{name: "long ids keep their digits", files: files{"a.csv": "id,u\n90071992547409921,1\n90071992547409922,2\n", "labels.csv": "id,class\n90071992547409922,p\n"}, want: "a(u) 1; 2 | labels ? p | id 90071992547409921 90071992547409922"},
		{name: "pandas after dropna", files: files{"a.csv": ",u\n0,1\n1,2\n2,3\n", "b.csv": ",w\n0,4\n2,5\n", "labels.csv": ",class\n2,p\n1,q\n"}, want: "a(u) 1; 2; 3 | b(w) 4; _; 5 | labels ? q p | id 0 1 2"},
		{name: "pandas after a shuffle", files: files{"a.csv": ",0,1\n0,1,2\n1,3,4\n", "b.csv": ",0,1\n1,5,6\n0,7,8\n"}, opts: Options{ID: "1"}, want: "a(0,1) 1 2; 3 4 | b(0,1) 7 8; 5 6 | id 0 1"},
		{name: "R's row names", files: files{"a.csv": "\"\",\"u\"\n\"p\",1\n\"q\",2\n", "b.csv": "\"\",\"w\"\n\"q\",3\n"}, want: "a(u) 1; 2 | b(w) _; 3 | id p q"},
		{name: "R's row names of a subset", files: files{"a.csv": "u\tv\n3\t1\t2\n7\t3\t4\n9\t5\t6\n"}, want: "a(u,v) 1 2; 3 4; 5 6 | id 3 7 9", warning: "column 1 was read as the id"},
		{name: "labels in a view", files: files{"a.csv": "id,u\np,1\nq,2\n", "b.csv": "id,w,class\nq,3,cat\n"}, want: "a(u) 1; 2 | b(w) _; 3 | labels ? cat | id p q"},
		{name: "same order", files: files{"a.csv": "id,u\np,1\nq,2\n", "labels.csv": "id,class\np,cat\nq,\n"}, want: "a(u) 1; 2 | labels cat ? | id p q", quiet: true},
		{name: "same order with duplicates", files: files{"a.csv": "id,u\np,1\np,2\n", "b.csv": "id,w\np,3\np,4\n"}, want: "a(u) 1; 2 | b(w) 3; 4 | id p p", warning: `duplicate ids: "p"`},
		{name: "ids in one file", files: files{"a.csv": "id,u\np,1\nq,2\n", "labels.csv": "class\ncat\ndog\n"}, want: "a(u) 1; 2 | labels cat dog | id p q", warning: "matched by their order"},
		{name: "a row without an id", files: files{"a.csv": "id,u\n,1\nq,2\n"}, want: "a(u) 1; 2 | id  q", warning: "row 1 of the data has no id"},

		{name: "duplicate in a view", files: keyedFiles.with("b.csv", "id,w\np,1\nq,2\np,3\n"), err: `b.csv: line 4 … duplicate id "p", already on line 2`},
		{name: "duplicate label", files: keyedFiles.with("labels.csv", "id,class\np,cat\np,dog\n"), err: `labels.csv: line 3 … duplicate id "p"`},
		{name: "empty id", files: keyedFiles.with("b.csv", "id,w\np,1\n,2\n"), err: "b.csv: line 3 … the id is empty"},
		{name: "no id matches", files: keyedFiles.with("labels.csv", "id,class\nP1,cat\nP2,dog\n"), err: `labels.csv: none of its ids ("P1", "P2")`},
		{name: "a view without rows", files: keyedFiles.with("b.csv", "id,w\n"), err: "b.csv: it has no rows"},
		{name: "a file without ids", files: keyedFiles.with("labels.csv", "class\ncat\ndog\ncat\n"), err: "must be joined by id, but labels.csv has no id column"},
		{name: "indexes in two orders", files: files{"a.csv": ",u\n0,1\n1,2\n", "b.csv": ",w\n1,3\n0,4\n"}, err: "different indexes … --id 1 … --id none"},
		{name: "--id is absent", files: keyedFiles, opts: Options{ID: "key"}, err: `--id "key" is not a column of a.csv; its columns are "id", "u", "v"`},
	})
}

func TestAnIDIsNeverAFeature(t *testing.T) {
	const n = table.SureCounting
	for _, name := range []string{"id", "ID", "patient_id", "Sample ID", "subjectId", "sample", "index", "row", "No.", "#", "sample_name", "Case No", "", "Unnamed: 0", "...1", "X"} {
		t.Run(name, reading{files: files{"a.csv": counted(name+",u", n, "%d,0.5")}, outline: "20 rows: a(u)"}.check)
	}
	shared := func(header string) string {
		return lines(header, n, func(i int) string { return fmt.Sprintf("%d,0.5", 7*i+100) })
	}
	checkReadings(t, []reading{
		{name: "counter without a header", files: files{"a.csv": counted("", n, "%d,0.5")}, outline: "20 rows: a(x1)", warning: "column 1 counts the rows … --id none"},
		{name: "unless --id none", files: files{"a.csv": counted("", n, "%d,0.5")}, opts: Options{ID: "none"}, outline: "20 rows: a(x1,x2)"},
		{name: "index and id", files: files{"a.csv": ",id,u\n0,7,1\n1,8,2\n"}, want: "a(u) 1; 2 | id 7 8"},
		{name: "R, saved twice", files: files{"a.csv": counted(`"","X","u"`, n, `"%[1]d",%[1]d,0.5`)}, outline: "20 rows: a(u)"},
		{name: "second id", files: files{"a.csv": "id,site_id,u\n7,1,1\n8,1,2\n"}, want: "a(u) 1; 2 | id 7 8", warning: `"site_id" … left out`},
		{name: "the one name that views share", files: files{"a.csv": shared("SEQN,u"), "b.csv": shared("SEQN,w")}, outline: "20 rows: a(u) b(w)", warning: `"SEQN" … read as the id`},
		{name: "views share every name", files: files{"a.csv": shared("f1,f2"), "b.csv": shared("f1,f2")}, outline: "20 rows: a(f1,f2) b(f1,f2)", quiet: true},
		{name: "names that end in id", files: files{"a.csv": "lipid,uric_acid,GRID\n1,2,3\n4,5,6\n"}, outline: "2 rows: a(lipid,uric_acid,GRID)", quiet: true},
		{name: "a named counter", files: files{"a.csv": counted("day,u", n, "%d,0.5")}, outline: "20 rows: a(day,u)", warning: `"day" … counts the rows … --drop`},
	})
}
