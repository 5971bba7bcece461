package dataset

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

var clean = files{
	"a.csv":      "größe,weight\n1.5,-20\n,\n0.25,?\n4,1250.5\n",
	"b.csv":      "score,age\n0.5,30\n1.5,41\n2.5,52\n,\n",
	"labels.csv": "class\ncafé\n\nwild dog\ncafé\n",
}

const cleanReading = "a(größe,weight) 1.5 -20; _ _; 0.25 _; 4 1250.5 | b(score,age) 0.5 30; 1.5 41; 2.5 52; _ _ | labels café ? wild dog café"

func encoded(enc encoding.Encoding) func(string) string {
	return func(text string) string {
		text, err := enc.NewEncoder().String(text)
		if err != nil {
			panic(err)
		}
		return text
	}
}

func replaced(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func between(before, after string) func(string) string {
	return func(text string) string { return before + text + after }
}

func quoteAll(text string) string {
	return strings.TrimSuffix(`"`+replaced(",", `","`, "\n", "\"\n\"")(text), `"`)
}

// Each dialect is tried on each file alone, and on all at once.
func TestDialectsGiveTheCleanResult(t *testing.T) {
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) func(string) string {
		return encoded(unicode.UTF16(order, bom))
	}
	for name, rewrite := range map[string]func(string) string{
		"unchanged":            between("", ""),
		"byte-order mark":      between("\ufeff", ""),
		"UTF-16LE":             utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":             utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 without mark":  utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Windows-1252":         encoded(charmap.Windows1252),
		"decomposed accents":   replaced("é", "e\u0301", "ö", "o\u0308"),
		"CRLF":                 replaced("\n", "\r\n"),
		"CR":                   replaced("\n", "\r"),
		"CRCRLF":               replaced("\n", "\r\r\n"),
		"no last line end":     func(s string) string { return strings.TrimSuffix(s, "\n") },
		"DOS end mark":         between("", "\x1a"),
		"blank lines at end":   between("", "\n \n\n"),
		"blank lines at top":   between("\n\n", ""),
		"tabs":                 replaced(",", "\t"),
		"bars":                 replaced(",", "|"),
		"semicolons":           replaced(",", ";"),
		"decimal commas":       replaced(",", ";", ".", ","),
		"tabs, decimal commas": replaced(",", "\t", ".", ","),
		"Excel's hint":         func(s string) string { return "sep=;\n" + replaced(",", ";")(s) },
		"quotes":               quoteAll,
		"quoted commas":        func(s string) string { return replaced(".", ",")(quoteAll(s)) },
		"spaces":               replaced(",", " , ", "\n", "  \n"),
		"no-break spaces":      replaced("1.5", "1.5\u00a0", "café", "café\u00a0"),
		"trailing delimiter":   replaced("\n", ",\n"),
		"empty columns":        replaced("\n", ",,,\n"),
		"title":                between("Study results\n", ""),
		"title and gap":        between("Study results, 2021\n\n", ""),
		"padded title":         func(s string) string { return "Study results,,\n,,\n" + replaced("\n", ",\n")(s) },
		"comments":             between("# exported: today\n# by: lab 3\n", ""),
		"exponents":            replaced("1.5", "15E-1", "1250.5", "+1.2505e+03", "0.25", ".25", "-20", "\u221220."),
		"gzip":                 gzipped,
		"Excel's Unicode text": func(s string) string {
			return utf16(unicode.LittleEndian, unicode.UseBOM)(replaced(",", "\t", "\n", "\r\n")(s))
		},
	} {
		all := clean
		for file, text := range clean {
			all = all.with(file, rewrite(text))
			t.Run(name+"/"+file, reading{files: clean.with(file, rewrite(text)), want: cleanReading}.check)
		}
		t.Run(name+"/all", reading{files: all, want: cleanReading}.check)
	}
}

func TestSpellingsOfMissing(t *testing.T) {
	for _, word := range []string{"NaN", "nan", "NAN", "-nan", "NA", "na", "N/A", "#N/A", "<NA>", "NULL", "None", "?", "-", ".", `""`, " ", `\N`} {
		a := "größe,weight\n1.5,-20\n" + word + "," + word + "\n0.25," + word + "\n4,1250.5\n"
		t.Run(word, reading{files: clean.with("a.csv", a), want: cleanReading}.check)
	}
}

// These are the bytes that each program writes.
func TestFilesAsProgramsWriteThem(t *testing.T) {
	const (
		named    = "a(u,v) 1.5 2; _ _; 3.5 4; 5.5 6 | labels 1 2 ? 1"
		unnamed  = "a(x1,x2) 1.5 2; _ _; 3.5 4; 5.5 6 | labels 1 2 ? 1"
		numbered = "a(0,1) 1.5 2; _ _; 3.5 4; 5.5 6 | labels 1 2 ? 1"
	)
	for _, c := range []struct{ name, a, labels, want string }{
		{"pandas", ",u,v\n0,1.5,2.0\n1,,\n2,3.5,4.0\n3,5.5,6.0\n", ",kind\n0,1.0\n1,2.0\n2,\n3,1.0\n", named},
		{"pandas, no index", "u,v\n1.5,2.0\n,\n3.5,4.0\n5.5,6.0\n", "kind\n1.0\n2.0\n\"\"\n1.0\n", named},
		{"pandas, no names", ",0,1\n0,1.5,2.0\n1,,\n2,3.5,4.0\n3,5.5,6.0\n", ",0\n0,1.0\n1,2.0\n2,\n3,1.0\n", numbered},
		{"pandas, neither", "0,1\n1.5,2.0\n,\n3.5,4.0\n5.5,6.0\n", "0\n1.0\n2.0\n\"\"\n1.0\n", numbered},
		{"pandas, saved thrice", ",Unnamed: 0.1,Unnamed: 0,u,v\n0,0,0,1.5,2\n1,1,1,,\n2,2,2,3.5,4\n3,3,3,5.5,6\n", "y\n1\n2\nnan\n1\n", named},
		{"R write.csv", "\"\",\"u\",\"v\"\n\"1\",1.5,2\n\"2\",NA,NA\n\"3\",3.5,4\n\"4\",5.5,6\n", "\"\",\"x\"\n\"1\",1\n\"2\",2\n\"3\",NA\n\"4\",1\n", named},
		{"R write.csv2", "\"\";\"u\";\"v\"\n\"1\";1,5;2\n\"2\";NA;NA\n\"3\";3,5;4\n\"4\";5,5;6\n", "\"\";\"x\"\n\"1\";1\n\"2\";2\n\"3\";NA\n\"4\";1\n", named},
		{"R write.table", "\"u\" \"v\"\n\"1\" 1.5 2\n\"2\" NA NA\n\"3\" 3.5 4\n\"4\" 5.5 6\n", "\"x\"\n\"1\" \"1\"\n\"2\" \"2\"\n\"3\" NA\n\"4\" \"1\"\n", named},
		{"R, commas, no quotes", "u,v\n1,1.5,2\n2,NA,NA\n3,3.5,4\n4,5.5,6\n", "class\n1,1\n2,2\n3,NA\n4,1\n", named},
		{"NumPy savetxt", "1.500000000000000000e+00 2.000000000000000000e+00\nnan nan\n3.5e+00 4.0e+00\n5.5e+00 6.0e+00\n", "1.000000000000000000e+00\n2.0e+00\nnan\n1.0e+00\n", unnamed},
		{"NumPy header", "# u,v\n1.5,2\nnan,nan\n3.5,4\n5.5,6\n", "# class\n1\n2\n-1\n1\n", named},
		{"MATLAB writematrix", "1.5,2\nNaN,NaN\n3.5,4\n5.5,6\n", "1\n2\nNaN\n1\n", unnamed},
		{"MATLAB save -ascii", "   1.5000000e+00   2.0000000e+00\n             NaN             NaN\n   3.5000000e+00   4.0000000e+00\n   5.5000000e+00   6.0000000e+00\n", "   1.0000000e+00\n   2.0000000e+00\n             NaN\n   1.0000000e+00\n", unnamed},
		{"Excel, used range", "\ufeffu,v,\r\n1.5,2,\r\n,,\r\n3.5,4,\r\n5.5,6,\r\n,,\r\n,,\r\n", "\ufeffclass\r\n1\r\n2\r\n\r\n1\r\n\r\n", named},
		{"Excel, title alone", "Lab results,\r\n,\r\n1.5,2\r\n,\r\n3.5,4\r\n5.5,6\r\n", "1\r\n2\r\n\r\n1\r\n", unnamed},
	} {
		t.Run(c.name, reading{files: files{"a.csv": c.a, "labels.csv": c.labels}, want: c.want}.check)
	}
}

func TestTableLayouts(t *testing.T) {
	const years = "2001,2002,2003,2004,2005\n3,1,4,1,5\n9,2,6,5,3\n"
	one := func(text string) files { return files{"a.csv": text} }
	checkReadings(t, []reading{
		{name: "endings", files: files{"a.TSV": "u\tv\n1\t2\n", "b.csv.gz": gzipped("w\n3\n")}, want: "a(u,v) 1 2 | b(w) 3", quiet: true},
		{name: "quotes in names", files: one("\"u, \"\"cm\"\"\",\"v\nw\"\n1,2\n"), want: "a(u, \"cm\",v\nw) 1 2"},
		{name: "repeated names", files: one("u,u,u\n1,2,3\n"), want: "a(u,u.1,u.2) 1 2 3", warning: `repeated … "u"`},
		{name: "Booleans", files: one("u,v\nTrue,FALSE\nfalse,1\n"), want: "a(u,v) 1 0; 0 1"},
		{name: "Booleans, no header", files: one("True,True\nTrue,False\n"), want: "a(x1,x2) 1 1; 1 0"},
		{name: "wavelengths", files: one("id,400,410\np,1,2\nq,3,4\n"), want: "a(400,410) 1 2; 3 4 | id p q"},
		{name: "two header rows", files: one("Blood values,\nid,u\np,1\nq,2\n"), want: "a(u) 1; 2 | id p q", warning: "skipped the title"},
		{name: "one column of decimal commas", files: one("u\n1,5\n2,5\n"), want: "a(u) 1.5; 2.5", warning: "--delimiter"},
		{name: "late decimal comma", files: one("u;v\n" + strings.Repeat("1;2\n", 200) + "1,5;2\n"), want: "a(u,v) " + strings.Repeat("1 2; ", 200) + "1.5 2"},
		{name: "first row missing", files: one(",\n1,2\n"), want: "a(x1,x2) _ _; 1 2"},
		{name: "numbering in doubt", files: files{"a.csv": "0,1\n5,6\n", "labels.csv": "0\n1\n"}, want: "a(x1,x2) 0 1; 5 6 | labels 0 1", warning: "--header yes"},
		{name: "numbering settled by the labels", files: files{"a.csv": "0,1\n5,6\n7,8\n", "labels.csv": "class\np\nq\n"}, want: "a(0,1) 5 6; 7 8 | labels p q", warning: "read as the header"},
		{name: "numbering in every file", files: files{"a.csv": "0,1\n5,6\n7,8\n", "labels.csv": "kind\np\np\n"}, want: "a(0,1) 5 6; 7 8 | labels p p", warning: "read as the header"},
		{name: "numbering of many columns", files: one("0,1,2,3,4\n7,1,8,2,8\n"), want: "a(0,1,2,3,4) 7 1 8 2 8", warning: "--header no"},
		{name: "numbering that goes on", files: one("0,1,2,3,4\n5,6,7,8,9\n"), want: "a(x1,x2,x3,x4,x5) 0 1 2 3 4; 5 6 7 8 9", warning: "--header yes"},
		{name: "years alone", files: one(years), outline: "3 rows: a(x1,x2,x3,x4,x5)", warning: "--header yes"},
		{name: "years and labels", files: one(years).with("labels.csv", "kind\np\np\n"), outline: "2 rows: a(2001,2002,2003,2004,2005)", warning: "read as the header"},
		{name: "one view without a header", files: one("1.5\n").with("b.csv", "u\n2\n"), want: "a(x1) 1.5 | b(u) 2", warning: "a.csv was read as a view without a header"},
		{name: "numbering beside a named index", files: one("tube,0,1\n71,5,6\n72,7,8\n"), opts: Options{ID: "tube"}, want: "a(0,1) 5 6; 7 8 | tube 71 72"},
		{name: "decimal commas alone", files: one("1,5\n2,05\n"), want: "a(x1) 1.5; 2.05", warning: "--delimiter"},
		{name: "decimal commas as elsewhere", files: files{"a.csv": "1,5\n", "b.csv": "2,5;3\n"}, want: "a(x1) 1.5 | b(x1,x2) 2.5 3", warning: "a.csv: read as one column"},
		{name: "other code page", files: one(encoded(charmap.Windows1251)("рост\n1\n")), want: "a(ðîñò) 1", warning: "Windows-1252 … --encoding"},

		{name: "--encoding", files: one(encoded(simplifiedchinese.GBK)("身高\n1\n")), opts: Options{Encoding: "gbk"}, want: "a(身高) 1", quiet: true},
		{name: "--header yes", files: one("400,410\n1,2\n"), opts: Options{Header: "yes"}, want: "a(400,410) 1 2"},
		{name: "--header no", files: one("0,1,2,3,4\n7,1,8,2,8\n"), opts: Options{Header: "no"}, want: "a(x1,x2,x3,x4,x5) 0 1 2 3 4; 7 1 8 2 8"},
		{name: "--skip-rows", files: one("7,\"8\nu,v\n1,2\n"), opts: Options{SkipRows: 1}, want: "a(u,v) 1 2", quiet: true},
		{name: "--delimiter", files: one("u:v\n1:2\n"), opts: Options{Delimiter: ":"}, want: "a(u,v) 1 2"},
		{name: "--decimal", files: one("1,5\n2,5\n"), opts: Options{Decimal: ","}, want: "a(x1) 1.5; 2.5"},
		{name: "--na", files: one("u,v\n-999.0,n.d.\ninf,2\n"), opts: Options{NA: []string{"-999", "n.d.", "inf"}}, want: "a(u,v) _ _; _ 2"},
	})
}

func TestBadTablesNameThePlaceAndCause(t *testing.T) {
	for _, c := range []struct{ name, text, err string }{
		{"infinity", "u,v\n1,2\n3,-Inf\n", `line 3, column 2 ("v") … infinite … --na=-Inf`},
		{"overflow", "u,v\n1,1e999\n", "line 2, column 2 … infinite"},
		{"short row", "u,v,w\n1,2,3\n4,5\n6,7,8\n", "line 3 … ragged … 2 columns and the header has 3"},
		{"long row", "u,v\n1,2\n3,4,5\n6,7\n", "line 3 … ragged … 3 columns"},
		{"short first row", "1,2\n3,4,5\n6,7,8\n", "line 1 … ragged"},
		{"short header", "u,v\n1.5,2,3\n4.5,5,6\n", "line 2 … ragged"},
		{"value in the padding", "u,v,\n" + strings.Repeat("1,2,\n", 200) + "1,2,3\n", "line 202 … ragged"},
		{"spreadsheet error", "u,v\n1,2\n3,#DIV/0!\n4,5\n", `line 3 … "#DIV/0!" is not a number … --na`},
		{"bad first cell", "oops,2\n3,4\n5,6\n", `line 1, column 1 … "oops"`},
		{"units", "u,v\ncm,kg\n1,2\n3,4\n5,6\n", "line 2 … row of units"},
		{"repeated header", "u,v\n1,2\n3,4\nu,v\n5,6\n", `line 4 … "u" is not a number`},
		{"totals", "id,u\np,1\nq,2\nTotal,3\n", "line 4 is a row of totals"},
		{"thousands", "u,v\n1.5,\"1,200\"\n", `"1,200" … thousands`},
		{"thousands or decimals", "u\tv\n1,200\t3\n", `"1,200" could mark decimals or thousands … --decimal`},
		{"mixed decimal marks", "u;v\n1,5;2,5\n3.5;4\n", `line 3 … "3.5" … decimal mark`},
		{"percent", "u,v\n1,2\n1,5%\n1,3\n", `"5%" is not a number`},
		{"hexadecimal", "u,v\n1,2\n1,0x10\n1,3\n", `"0x10" is not a number`},
		{"open quote", "u,v\n1,2\n\"3,4\n5,6\n", "line 3 … never closed"},
		{"text after a quote", "u,v\n1,2\n3,\"4\"5\n", "line 3, column 2 … closing quote"},
		{"line after a quoted line end", "\"u\nu\",v\n1,2\n\n3,x\n4,5\n", "line 5, column 2"},
		{"empty", "", "it is empty"},
		{"header only", "u,v\n", "no rows"},
		{"workbook", "PK\x03\x04\x14\x00", "Excel workbook … .xlsx"},
		{"LFS pointer", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
		{"binary", "\x01\x00\x00\x00\x00\x02", "not a text file"},
		{"cut gzip", gzipped(counted("u", 1000, "%d.5"))[:900], "gzip … cut short"},
	} {
		t.Run(c.name, reading{files: files{"a.csv": c.text}, err: "a.csv … " + c.err}.check)
	}
}
