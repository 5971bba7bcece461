package dataset

import "testing"

func TestBlankLinesNeverShiftRows(t *testing.T) {
	const a, read = "u,v\n1,2\n3,4\n5,6\n", "a(u,v) 1 2; 3 4; 5 6 | "
	pair := func(a, labels string) files { return files{"a.csv": a, "labels.csv": labels} }
	checkReadings(t, []reading{
		{name: "first label", files: pair(a, "class\n\np\nq\n"), want: read + "labels ? p q", warning: "blank lines were read as missing"},
		{name: "first label, no header", files: pair(a, "\n1\n2\n"), want: read + "labels ? 1 2"},
		{name: "middle label", files: pair(a, "class\np\n\nq\n"), want: read + "labels p ? q"},
		{name: "last label", files: pair(a, "class\np\nq\n\n"), want: read + "labels p q ?"},
		{name: "last label and more", files: pair(a, "class\np\nq\n\n\n\n"), want: read + "labels p q ?"},
		{name: "stray in the labels", files: pair(a, "class\np\n\nq\np\n"), want: read + "labels p q p", warning: "labels.csv: blank lines were skipped (1)"},
		{name: "stray in a view", files: pair("u,v\n1,2\n\n3,4\n5,6\n", "class\np\nq\np\n"), want: read + "labels p q p", warning: "a.csv: blank lines were skipped (1)"},
		{name: "stray in a view, unknown label", files: pair("u,v\n1,2\n\n3,4\n5,6\n", "class\np\n\nq\n"), want: read + "labels p ? q"},
		{name: "double spacing", files: pair("u,v\n\n1,2\n\n3,4\n\n5,6\n\n", "class\n\np\n\nq\n\np\n\n"), want: read + "labels p q p"},
		{name: "one-column view", files: pair("u\n1\n\n3\n", "class\np\nq\np\n"), want: "a(u) 1; _; 3 | labels p q p"},
		{name: "one column each", files: pair("u\n1\n\n3\n4\n", "class\np\nq\n\np\n"), want: "a(u) 1; _; 3; 4 | labels p q ? p"},
		{name: "last row lacks the view", files: pair("u,v\n1,2\n,\n", "class\np\nq\n"), want: "a(u,v) 1 2; _ _ | labels p q", quiet: true},
		{name: "last row lacks the view, first label is 0", files: pair("u,v\n1,2\n3,4\n,\n", "0\n1\n2\n"), want: "a(u,v) 1 2; 3 4; _ _ | labels 0 1 2", quiet: true},
		{name: "last row lacks the view, header of pandas", files: pair("0,1\n5,6\n,\n", "class\np\nq\n"), want: "a(0,1) 5 6; _ _ | labels p q", warning: "read as the header"},
		{name: "padding", files: pair(a+",\n,\n", "class\np\nq\np\n"), want: read + "labels p q p", warning: "empty in every file were left out (2)"},

		{name: "stray or unknown", files: pair(a, "class\np\n\n\nq\n"), err: "unequal … labels.csv has 4 (2 without blank lines)"},
		{name: "blank line for a missing view", files: pair("u,v\n1,2\n\n5,6\n", "class\np\nq\np\n"), err: "a.csv has 2 (its 1 blank lines are not rows) … row of NaN"},
		{name: "as many blank lines, elsewhere", files: pair("u,v\n1,2\n\n3,4\n5,6\n", "class\np\nq\n\np\n"), err: "a.csv and labels.csv have blank lines at different rows"},
		{name: "blank lines against padding", files: pair(a+",\n", "class\np\n\nq\np\n"), err: "labels.csv: its blank lines could be rows or not"},
	})
}

func TestUnequalRowCounts(t *testing.T) {
	checkReadings(t, []reading{
		{name: "views", files: files{"a.csv": "u,v\n1,2\n3,4\n", "b.csv": "w,z\n1,2\n"}, err: "unequal numbers of rows: a.csv has 2, b.csv has 1 … --id"},
		{name: "too few labels", files: files{"a.csv": "u\n1\n2\n3\n", "labels.csv": "class\np\nq\n"}, err: "a.csv has 3, labels.csv has 2"},
		{name: "a label too many, first is 0", files: files{"a.csv": "1,2\n3,4\n", "labels.csv": "0\n1\n0\n"}, err: "a.csv has 2 … labels.csv has 3"},
		{name: "header of numbers", files: files{"a.csv": "400,410\n1,2\n", "labels.csv": "class\np\n"}, err: "a.csv has 2 and no header (see --header)"},
		{name: "units explain it", files: files{"a.csv": "u,v\ncm,kg\n1,2\n3,4\n", "labels.csv": "class\np\nq\n"}, err: "a.csv: line 2 … units"},
		{name: "array and table", files: files{"a.npy": fixture(t, "arrays/a.npy"), "labels.csv": "class\np\nq\n"}, err: "a.npy has 6, labels.csv has 2"},
	})
}
