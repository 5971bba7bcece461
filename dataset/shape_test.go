package dataset

import "testing"

func TestSamplesInColumns(t *testing.T) {
	const (
		labels = "id,class\nr,dog\np,cat\nq,\n"
		want   = "a(g1,g2) 1 4; 2 5; 3 6 | labels cat ? dog | id p q r"
	)
	in, columns := func(a string) files { return files{"a.csv": a, "labels.csv": labels} }, Options{SamplesIn: "columns"}
	checkReadings(t, []reading{
		{name: "the labels' ids", files: in("gene,p,q,r\ng1,1,2,3\ng2,4,5,6\n"), want: want, warning: "samples in columns … --samples-in"},
		{name: "R's header", files: in("p\tq\tr\ng1\t1\t2\t3\ng2\t4\t5\t6\n"), want: want},
		{name: "ids that are numbers", files: files{"a.csv": "gene,7,2,9,4,11,6,30,8\ng1,1,2,3,4,5,6,7,9\ng2,1,1,1,1,1,1,1,1\n", "labels.csv": "id,class\n2,p\n4,p\n6,p\n7,q\n8,q\n9,q\n11,p\n30,q\n"}, outline: "8 rows: a(g1,g2)"},
		{name: "annotations", files: in("gene,Entrez_Gene_Id,p,q,r,about\ng1,71,1,2,3,x\ng2,72,4,5,6,y\n"), want: want, warning: `not read as samples … "Entrez_Gene_Id" … "about"`},
		{name: "--drop of a column", files: in("gene,length,p,q,r\ng1,9,1,2,3\ng2,9,4,5,6\n"), opts: Options{Drop: []string{"length"}}, want: want},
		{name: "--drop of a feature", files: in("gene,p,q,r\ng1,1,2,3\ng0,0,0,0\ng2,4,5,6\n"), opts: Options{Drop: []string{"g0"}}, want: want},
		{name: "decimal commas", files: in("gene;p;q;r\ng1;1,0;2;3\ng2;4;5;6\n"), want: want},
		{name: "beside a view in rows", files: in("gene,p,q,r\ng1,1,2,3\n").with("b.csv", "id,w\nq,8\np,7\n"), opts: columns, want: "a(g1) 1; 2; 3 | b(w) 7; 8; _ | labels cat ? dog | id p q r"},
		{name: "a row of labels", files: files{"t.csv": ",p,q,r\ng1,1,2,3\nclass,cat,,dog\ng2,4,5,6\n"}, path: "t.csv", opts: columns, want: "t" + want[1:]},
		{name: "only numbers", files: files{"a.csv": "1,2,3\n4,5,6\n"}, opts: columns, want: "a(x1,x2) 1 4; 2 5; 3 6"},
		{name: "no names of features", files: files{"a.csv": "s1,s2\n1,2\n4,5\n"}, opts: columns, want: "a(x1,x2) 1 4; 2 5 | id s1 s2"},

		{name: "--samples-in rows", files: in("id,p,q,r\ng1,1,2,3\ng2,4,5,6\n"), opts: Options{SamplesIn: "rows"}, err: "none of its ids"},
		{name: "labels without ids", files: files{"a.csv": "gene,p,q,r\ng1,1,2,3\ng2,4,5,6\n", "labels.csv": "class\nx\ny\nx\n"}, err: "unequal … --samples-in columns"},
		{name: "a bad cell", files: in("gene,p,q,r\ng1,1,2,3\ng2,4,5,x\n"), err: `a.csv: line 3 ("g2"), column 4 ("r"): "x" is not a number`},
		{name: "a row of totals", files: in("gene,p,q,r\ng1,1,2,3\nTotal,1,2,3\n"), err: "line 3 is a row of totals"},
		{name: "a ragged row", files: in("gene,p,q,r\ng1,1,2,3\ng2,4,5\ng3,1,2,3\n"), err: "a.csv: line 3, column 4: the row is ragged"},
	})
}

func TestLongTables(t *testing.T) {
	const long = "id,feature,value\np,u,1\nq,v,4\np,v,2\n"
	one := func(text string) files { return files{"a.csv": text} }
	checkReadings(t, []reading{
		{name: "usual names", files: one(long), want: "a(u,v) 1 2; _ 4 | id p q", warning: "read as missing, not as 0 (1 cells)"},
		{name: "views and labels", files: one("sample,view,feature,value,class\np,x,u,1,\np,y,u,2,cat\nq,y,u,3,dog\n"), path: "a.csv", want: "x(u) 1; _ | y(u) 2; 3 | labels cat dog | sample p q"},
		{name: "a category", files: one("id,variable,value\np,sex,f\np,age,30\nq,sex,m\nq,age,40\n"), want: "a(sex=f,sex=m,age) 1 0 30; 0 1 40 | id p q"},
		{name: "--long", files: one("when,who,what,much\n1,7,u,1\n1,7,v,2\n"), opts: Options{Long: "who,what,much"}, want: "a(u,v) 1 2 | who 7", warning: `not used: column 1 ("when")`},
		{name: "--long none", files: one(long), opts: Options{Long: "none"}, outline: "3 rows: a(feature=u,feature=v,value)", warning: "duplicate ids … --long"},
		{name: "a row per sample", files: one("id,gene,value\np,u,1\nq,v,2\n"), outline: "2 rows: a(gene=u,gene=v,value)"},

		{name: "two values", files: one(long + "p,u,9\n"), err: `a.csv: line 5: "p" has a second value of "u", after line 2`},
		{name: "two labels", files: one("id,feature,value,class\np,u,1,cat\np,v,2,dog\n"), err: `line 3 … "dog", but "cat" on line 2`},
		{name: "no feature", files: one(long + "q,,9\n"), err: `line 5, column 2 ("feature"): the cell is empty`},
		{name: "a bad value", files: one(long + "r,v,x\n"), err: `line 5, column 3 ("value") of "v": "x" is not a number`},
		{name: "other names", files: one("id,what,much\np,u,1\np,v,2\n").with("labels.csv", "id,class\np,cat\n"), err: "duplicate id … --long"},
		{name: "a further column", files: one("sample,feature,value,day\np,u,1,1\np,v,2,1\n").with("labels.csv", "class\ncat\n"), err: "give --long sample,feature,value"},
		{name: "--long is absent", files: one(long), opts: Options{Long: "a,b,c"}, err: `--long "a,b,c": no table`},
	})
}

func TestTheSamplesOfALongTableAreFoundByTheirIDs(t *testing.T) {
	const long = "value,gene,specimen\n1,g,p\n2,h,p\n3,g,q\n4,h,q\n5,g,r\n6,h,r\n"
	checkReadings(t, []reading{
		{name: "in the labels", files: files{"a.csv": long, "labels.csv": "tube,class\nr,x\np,y\nq,x\n"}, want: "a(g,h) 1 2; 3 4; 5 6 | labels y x x | specimen p q r", warning: "--long specimen,gene,value"},
		{name: "not there", files: files{"a.csv": long, "labels.csv": "id,class\nk,x\nl,y\nm,x\n"}, err: "unequal numbers of rows"},
	})
}

func TestAFirstRowWithoutAnID(t *testing.T) {
	f := files{"t.csv": "id,iron,sex\n,,m/f\np,1,m\nq,2,m\nr,3,m\n"}
	checkReadings(t, []reading{
		{name: "units", files: f, err: `line 2, column 1 ("id"): the id is empty; if the line is a row of units, delete it, or give --id "id"`},
		{name: "units that are dashes", files: files{"t.csv": ",iron,age\n,-,-\np,1,2\nq,2,3\nr,3,4\n"}, err: "line 2 … row of units"},
		{name: "--id", files: f, opts: Options{ID: "id"}, outline: "4 rows: t(iron,sex=m,sex=m/f)", warning: "row 1 of the data has no id"},
	})
}
