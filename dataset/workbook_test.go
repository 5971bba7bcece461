package dataset

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"html"
	"io"
	"strings"
	"testing"
)

func TestWorkbooksThatWentWrong(t *testing.T) {
	const rest = " in 30 | x 15, y 15 | id"
	checkStudies(t, []studyFiles{
		{path: "xlsx-cut-at-bad-xml/inline_amp.xlsx", err: "inline_amp.xlsx … damaged workbook"},
		{path: "xlsx-date-as-number/date02.xlsx", want: "30 rows: date02 1" + rest, warning: `"b") holds dates`},
		{path: "xlsx-date-as-number/date08.xlsx", want: "30 rows: date08 1" + rest, warning: `"b") holds dates`},
		{path: "xlsx-date-as-number/date_late.xlsx", want: "260 rows: date_late 1 in 260 | x 130, y 130 | id", warning: `"b") holds dates`},
		{path: "xlsx-one-date-drops-column/header_date.xlsx", want: "30 rows: header_date 2" + rest},
		{path: "xlsx-one-date-drops-column/title_date.xlsx", want: "30 rows: title_date 2" + rest, warning: "skipped the title"},
		{path: "xlsx-one-date-drops-column/onedate.xlsx", err: `cell C6 ("b") … a date among numbers`},
		{path: "xlsx-error-cells/err_in_text.xlsx", err: `cell C2 ("b"): #REF! is a formula that failed`},
		{path: "xlsx-error-cells/err_in_text.xlsx", opts: Options{Drop: []string{"b"}}, want: "30 rows: err_in_text 1" + rest},
		{path: "xlsx-error-cells/err_label.xlsx", err: `cell D … ("label") … a formula that failed`},
		{path: "xlsx-pandas-two-headers/pandas_multi.xlsx", want: "30 rows: pandas_multi 4 in 30 |  | id", warning: `row 3 … "id" … name of the index`},
		{path: "xlsx-shared-text/sharedtext.xlsx", err: "texts … more than 500 times its size"},
		{path: "slow-limits/longrow.xlsx", err: "row 3 has more than the 16384 columns"},
	})
}

// madeUp is the XML of a workbook of one sheet. Its cells have style 1 in the format with the given id.
type madeUp struct{ rows, texts, formatID, formatCode, properties string }

func (m madeUp) files(t *testing.T) files {
	const kinds = "http://purl.oclc.org/ooxml/officeDocument/relationships/"
	relation := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id=%q Type="%s%s" Target=%q/>`, id, kinds, kind, target)
	}
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for name, text := range map[string]string{
		"_rels/.rels": "<Relationships>" + relation("a", "officeDocument", "x/book.xml") + "</Relationships>",
		"x/_rels/book.xml.rels": "<Relationships>" + relation("a", "worksheet", "/x/One.xml") + relation("b", "styles", "styles.xml") +
			relation("c", "sharedStrings", "../texts.xml") + relation("d", "chartsheet", "chart.xml") + "</Relationships>",
		"x/book.xml": `<workbook xmlns:r="r"><workbookPr ` + m.properties + `/><sheets><sheet name="one" r:id="a"/><sheet name="chart" r:id="d"/></sheets></workbook>`,
		"x/one.xml":  "\ufeff<x:worksheet xmlns:x='x'><x:sheetData>" + m.rows + "</x:sheetData></x:worksheet>",
		"texts.xml":  "<sst>" + m.texts + "</sst>",
		"x/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="` + html.EscapeString(m.formatCode) + `"/></numFmts>` +
			`<cellXfs><xf/><xf numFmtId="` + cmp.Or(m.formatID, "164") + `"/></cellXfs></styleSheet>`,
	} {
		part, err := w.Create(name)
		if err != nil {
			t.Fatal(err)
		}
		io.WriteString(part, text)
	}
	w.Close()
	return files{"d.xlsx": b.String()}
}

const idAndU = `<row><c t="str"><v>id</v></c><c t="inlineStr"><is><t>u</t></is></c></row>`

func TestFormatsOfCells(t *testing.T) {
	const date = "2021-03-01"
	for _, c := range []struct {
		book         madeUp
		stored, want string
	}{
		{madeUp{formatID: "14"}, "44256", date},
		{madeUp{formatID: "22"}, "44256.500001", date + " 12:00:00.086"},
		{madeUp{formatID: "31"}, "44256", date},
		{madeUp{formatID: "45"}, "0.25", "06:00:00"},
		{madeUp{formatID: "57"}, "59", "1900-02-28"},
		{madeUp{formatID: "14", properties: `date1904="1"`}, "42794", date},
		{madeUp{formatID: "14"}, "3000000", "3000000"},
		{madeUp{formatID: "11"}, "44256", "44256"},
		{madeUp{formatCode: `[$-F800]dddd\,\ mmmm\ dd\,\ yyyy`}, "44256", date},
		{madeUp{formatCode: `yyyy"年"m"月";@`}, "44256", date},
		{madeUp{formatCode: "YYYYMMDD"}, "44256", date},
		{madeUp{formatCode: "[h]"}, "0.5", "12:00:00"},
		{madeUp{formatCode: "mm:ss.00"}, "0.5", "12:00:00"},
		{madeUp{formatCode: `0.0 "days"`}, "12", "12"},
		{madeUp{formatCode: `0.0 mg`}, "12", "12"},
		{madeUp{formatCode: `[Red]General\ \m`}, "12", "12"},
		{madeUp{formatCode: "0.00E+00"}, "12", "12"},
		{madeUp{formatCode: "0000"}, "12", "0012"},
	} {
		c.book.rows = idAndU + `<row><c s="1"><v>` + c.stored + `</v></c><c><v>1.5</v></c></row>`
		r := reading{files: c.book.files(t), path: "d.xlsx", want: "d(u) 1.5 | id " + c.want}
		t.Run(c.book.formatID+c.book.formatCode, r.check)
	}
}

func TestCellsOfWorkbooks(t *testing.T) {
	with := func(rows string) files {
		const texts = `<si><r><t>a</t></r><r><t xml:space="preserve"> b</t></r><rPh><t>ei</t></rPh></si><si><t>c_x005F_x0041__x0042_</t></si>`
		return madeUp{rows: idAndU + rows, texts: texts}.files(t)
	}
	readings := []reading{
		{name: "runs and escapes", files: with(`<row><c t="s"><v>0</v></c><c t="b"><v>1</v></c></row><row r="5"><c t="s"><v>1</v></c><c r="B5" t="e"><v>#N/A</v></c></row>`),
			want: "d(u) 1; _ | id a b c_x0041_B"},
		{name: "no such text", files: with(`<row><c><v>1</v></c><c t="s"><v>2</v></c></row>`), err: "cell B2 refers to a text that is not there"},
		{name: "a cell twice", files: with(`<row><c r="A2"/><c r="A2"/></row>`), err: "cells of row 2 are out of order"},
		{name: "a row twice", files: with(`<row r="1"/>`), err: "row 1 is out of order"},
		{name: "too many rows", files: with(`<row r="1048577"/>`), err: "more than the 1048576 rows"},
		{name: "deep", files: with(strings.Repeat("<a>", 70) + strings.Repeat("</a>", 70)), err: "more than 64 deep"},
		{name: "a long tag", files: with("<row" + strings.Repeat(` a=""`, 1<<20) + "/>"), err: "longer than 4 MiB"},
	}
	for i := range readings {
		readings[i].path = "d.xlsx"
	}
	checkReadings(t, readings)
}

func TestFailedFormulasInText(t *testing.T) {
	f := files{"t.csv": "u,sex,class\n1,f,p\n2,m,#REF!\n3,f,q\n"}
	checkReadings(t, []reading{
		{name: "a label", files: f, err: `line 3, column 3 ("class"): #REF! is a formula that failed`},
		{name: "--unknown-label", files: f, opts: Options{UnknownLabels: []string{"#REF!"}}, want: "t(u,sex=f,sex=m) 1 1 0; 2 0 1; 3 1 0 | labels p ? q"},
		{name: "--na", files: f, opts: Options{NA: []string{"#REF!"}}, want: "t(u,sex=f,sex=m) 1 1 0; 2 0 1; 3 1 0 | labels p ? q"},
	})
}

func TestSeveralRowsOfNames(t *testing.T) {
	const rows = "p,1,2\nq,3,4\nr,5,6\n"
	checkReadings(t, []reading{
		{name: "from pandas", files: files{"t.csv": ",blood,scan\n,u,w\ntube,,\n" + rows}, outline: "3 rows: t(u,w)", warning: `"tube" … name of the index`},
		{name: "with named levels", files: files{"t.csv": "kind,blood,scan\nmeasure,u,w\nid,,\n" + rows}, want: "t(u,w) 1 2; 3 4; 5 6 | id p q r"},
		{name: "a first sample without values", files: files{"t.csv": ",u,w\no,,\n" + rows}, want: "t(u,w) _ _; 1 2; 3 4; 5 6 | id o p q r"},
		{name: "and a title", files: files{"t.csv": "Study,spring,\nid,u,w\no,,\n" + rows}, want: "t(u,w) _ _; 1 2; 3 4; 5 6 | id o p q r"},
	})
}
