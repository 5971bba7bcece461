package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
)

// IsUnknown reports whether a cell says that there is no value, in a way that
// no class is likely to be named.
func IsUnknown(cell string) bool {
	return isOneOf(cell, "", "?", "nan", "na", "n/a", "#n/a", "<na>", "null", `\N`)
}

// isFailure reports whether a cell is what a spreadsheet shows for a formula that
// failed, and the options give it no meaning. #N/A is a missing value.
func (t *Table) isFailure(cell string) bool {
	return strings.HasPrefix(cell, "#") && failure.MatchString(cell) && !slices.Contains(t.opts.Missing, cell) && !slices.Contains(t.opts.UnknownLabels, cell)
}

var failure = regexp.MustCompile(`^#((REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR)!|NAME\?|GETTING_DATA)$`)

// isMissing reports whether a cell in a column of numbers stands for no value.
func (t *Table) isMissing(cell string) bool {
	return IsUnknown(cell) || isOneOf(cell, "none", "missing", "-", "--", ".", "-nan", "n.a.", "#na") ||
		slices.Contains(t.opts.Missing, cell)
}

// IsIDName reports whether a column's name marks it as an id: id, patient_id or SampleID.
func IsIDName(name string) bool {
	n := len(name)
	if isOneOf(name, "id", "ids", "uuid", "identifier", "sampleid", "patientid", "subjectid", "userid", "rowid") {
		return true
	}
	if n < 3 || !strings.EqualFold(name[n-2:], "id") {
		return false
	}
	before := name[n-3]
	return strings.IndexByte("_ .-", before) >= 0 || name[n-2] == 'I' && 'a' <= before && before <= 'z'
}

// MayBeIDName reports whether a name is usual for an id, though a feature could have it too.
func MayBeIDName(name string) bool {
	return isOneOf(name, "sample", "subject", "patient", "participant", "case", "record", "name", "key", "barcode",
		"index", "idx", "row", "rowname", "rownames", "row.names", "obs", "no", "no.", "nr", "nr.", "#") || qualifiedID.MatchString(name)
}

// qualifiedID matches names such as sample_name, "Case No." and RowNumber.
var qualifiedID = regexp.MustCompile(`(?i)^(sample|subject|patient|participant|case|record|row|serial|file|id)[-_. ]?(name|number|num|no\.?|nr\.?|code|index)$`)

// IsIndexName reports whether a name is what pandas, R or readr give to an index that had none.
func IsIndexName(name string) bool {
	return name == "" || name == "...1" || name == "Unnamed: 0" || strings.HasPrefix(name, "Unnamed: 0.")
}

// IsLabelName reports whether a column's name marks it as the labels.
func IsLabelName(name string) bool {
	return isOneOf(name, "class", "classes", "label", "labels", "target", "classlabel", "class_label")
}

func isOneOf(cell string, words ...string) bool {
	for _, word := range words {
		if len(cell) == len(word) && strings.EqualFold(cell, word) {
			return true
		}
	}
	return false
}

// grouped matches a whole number with a separator between its thousands.
var grouped = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]\d{3}$`)

// isNumber reports whether a cell is a number with either decimal mark.
func isNumber(cell string) bool {
	if cell == "" || cell[0] >= 'A' && cell[0] <= 'z' && cell[0]|' ' != 'i' {
		return false
	}
	point := byte('.')
	if strings.Contains(cell, ",") {
		point = ','
	}
	_, ok := number.Parse(cell, point)
	return ok
}

// isValue reports whether a cell is a number, or a Boolean value that is read as one.
func isValue(cell string) bool { return isNumber(cell) || isOneOf(cell, "true", "false") }

func (t *Table) isText(cell string) bool { return !isValue(cell) && !t.isMissing(cell) }

// isDecimal reports whether a cell is digits, with at most a minus before them and a point among them.
func isDecimal(cell string) bool {
	digits, points := 0, 0
	for i := range len(cell) {
		switch c := cell[i]; {
		case c-'0' <= 9:
			digits++
		case c == '.':
			points++
		case c != '-' || i > 0:
			return false
		}
	}
	return digits > 0 && points <= 1
}

// IsDate reports whether a cell is a date or a time of day, in any of the usual ways.
func IsDate(cell string) bool { return date.MatchString(cell) }

const month = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`

var date = regexp.MustCompile(`(?i)^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d|\d{4})|(19|20)\d\d[-/]\d\d|` +
	`\d\d?[-/. ]*` + month + `[-/, ]*\d{2,4}|` + month + `[- ](\d\d?,? )?\d{2,4}|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?)([T ,]+\d\d?:\d\d.*)?$`)
