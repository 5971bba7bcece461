package dataset

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

const (
	minusOne = "-1"
	// maxWhole is the first whole number that a float64 cannot tell from the next.
	maxWhole = 1 << 53
	// manyClasses are suspect if most of them have one row.
	manyClasses = 20
	// mostClasses are all that a data set with one label per class is believed to have.
	mostClasses = 1000
)

// vagueLabel matches, after fold, what studies write where they have no label.
var vagueLabel = regexp.MustCompile(`^[\[(<']*(unknown|unlabell?ed|missing|none|-*|n\.[ad]|nd|tbd|pending|indeterminate|undetermined|discrepancy|` +
	`not (available|applicable|reported|evaluated|known|provided|collected|assessed|done|specified))[\])>]*$`)

func labelValue(label string) (float64, bool) {
	x, ok := number.Parse(label, '.')
	if !ok {
		x, ok = number.Parse(label, ',')
	}
	return x, ok && !math.IsInf(x, 0)
}

// className writes a whole number such as 1.0 or 1.000e+00 as 1. Other labels keep their spelling.
func className(label string) string {
	x, ok := labelValue(label)
	if ok && x == math.Trunc(x) && math.Abs(x) < maxWhole && (strings.ContainsAny(label, ".,\u2212") || x == -1) && !strings.HasSuffix(label, ",000") {
		return strconv.FormatInt(int64(x), 10)
	}
	return label
}

// encodeLabels turns the text of each row's label into an index into the sorted classes.
func (p *plan) encodeLabels(ctx context.Context, texts []string) (labels []int, classes []string, err error) {
	var spellings []string
	var counts []int
	labels = make([]int, len(texts))
	spellingOf := map[string]int{}
	for i, text := range texts {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		k, ok := spellingOf[text]
		if !ok {
			k = len(spellings)
			spellingOf[text], spellings, counts = k, append(spellings, text), append(counts, 0)
		}
		labels[i] = k
		counts[k]++
	}
	spellings = csvout.Restore(spellings)
	rows, err := p.countClasses(spellings, counts, len(texts))
	if err != nil {
		return nil, nil, err
	}
	classes = sortClasses(slices.Collect(maps.Keys(rows)))
	classOf := make(map[string]int, len(classes))
	for c, name := range classes {
		classOf[name] = c + 1
	}
	code := make([]int, len(spellings))
	for k, text := range spellings {
		code[k] = classOf[className(text)] - 1
	}
	for i, k := range labels {
		labels[i] = code[k]
	}
	p.reviewClasses(classes, rows)
	return labels, classes, p.checkClasses(classes, rows, len(texts))
}

// countClasses returns the number of rows in each class, leaving out what means unknown.
func (p *plan) countClasses(spellings []string, counts []int, total int) (map[string]int, error) {
	rows, unknown := map[string]int{}, 0
	spelled, merged := map[string]string{}, []string(nil)
	for k, text := range spellings {
		name := className(text)
		switch {
		case slices.ContainsFunc(p.opts.UnknownLabels, func(u string) bool { return className(u) == name }):
		case !table.IsUnknown(text):
			if other, ok := spelled[name]; ok {
				merged = append(merged, fmt.Sprintf("%.60q and %.60q", other, text))
			}
			spelled[name] = text
			rows[name] += counts[k]
			continue
		case text != "" && text != "?":
			p.warn("%s: the label %q was read as unknown (%d rows)", p.labelPath(), text, counts[k])
		}
		unknown += counts[k]
	}
	if len(merged) > 0 {
		p.warn("%s: labels that are the same whole number were read as one class: %s", p.labelPath(), list(merged))
	}
	if rows[minusOne] == 0 {
		return rows, nil
	}
	meaning := p.opts.MinusOne
	if meaning == "" {
		var reason string
		if meaning, reason = meaningOfMinusOne(rows, unknown, total); meaning == "" {
			return nil, fmt.Errorf("%s: the labels are -1, 0 and 1, so -1 could be a class or mean unknown; give --minus-one class or --minus-one unknown", p.labelPath())
		}
		said := map[string]string{"class": "a class", "unknown": "unknown"}[meaning]
		p.warn("%s: the label -1 (%d rows) was read as %s, since %s; --minus-one changes that", p.labelPath(), rows[minusOne], said, reason)
	}
	if meaning == "unknown" {
		delete(rows, minusOne)
	}
	return rows, nil
}

// meaningOfMinusOne returns a value of Options.MinusOne, or "" if it is not clear.
func meaningOfMinusOne(rows map[string]int, unknown, total int) (meaning, reason string) {
	for name := range rows {
		if x, ok := labelValue(name); ok && x < 0 && name != minusOne {
			return "class", "other classes are negative too"
		}
	}
	one := rows["1"]+rows["+1"] > 0
	switch {
	case len(rows) == 2 && one:
		return "class", "the labels are -1 and 1"
	case unknown > rows[minusOne]:
		return "class", "more labels are unknown in another way"
	case len(rows) != 3 || !one || rows["0"] == 0:
		return "unknown", "no other label is negative"
	case unknown > 0:
		return "class", "unknown labels are written in another way"
	case 2*rows[minusOne] >= total:
		return "unknown", "at least half of the rows have it"
	}
	return "", ""
}

func sortClasses(classes []string) []string {
	slices.Sort(classes)
	values := make(map[string]float64, len(classes))
	for _, name := range classes {
		x, ok := labelValue(name)
		if !ok {
			return classes
		}
		values[name] = x
	}
	slices.SortFunc(classes, func(a, b string) int { return cmp.Or(cmp.Compare(values[a], values[b]), cmp.Compare(a, b)) })
	return classes
}

// fold returns the same text for classes that may be one class, spelled in two ways.
func fold(name string) string {
	name = strings.ToLower(norm.NFKC.String(name))
	if x, ok := labelValue(name); ok && math.Abs(x) < maxWhole {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(strings.TrimRight(name, ".,;"), "_", " ")), " ")
}

// reviewClasses warns of classes that may be mistakes.
func (p *plan) reviewClasses(classes []string, rows map[string]int) {
	var byCase, byForm, vague, fractions, lists, broken []string
	seen := map[string]string{}
	for _, name := range classes {
		folded := fold(name)
		if other, ok := seen[folded]; ok && strings.EqualFold(other, name) {
			byCase = append(byCase, fmt.Sprintf("%.60q and %.60q", other, name))
		} else if ok {
			byForm = append(byForm, fmt.Sprintf("%.60q and %.60q", other, name))
		}
		if vagueLabel.MatchString(folded) {
			vague = append(vague, name)
		}
		if hasFractions([]string{name}) {
			fractions = append(fractions, name)
		}
		if parts := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(";|,+&/", r) }); len(parts) > 1 && !hasFractions([]string{name}) &&
			(strings.ContainsAny(name, ";|") || slices.ContainsFunc(parts, func(part string) bool { return rows[strings.TrimSpace(part)] > 0 })) {
			lists = append(lists, name)
		}
		if strings.Contains(name, "\n") {
			broken = append(broken, name)
		}
		seen[folded] = name
	}
	path := p.labelPath()
	if len(byCase) > 0 {
		p.warn("%s: classes that differ only by letter case were kept apart: %s", path, list(byCase))
	}
	if len(byForm) > 0 {
		p.warn("%s: classes that look alike were kept apart: %s", path, list(byForm))
	}
	if len(vague) > 0 {
		p.warn("%s: %s was read as a class; give --unknown-label if it means that the label is unknown", path, quoted(vague))
	}
	if len(fractions) > 0 {
		p.warn("%s: %s was read as a class; if the labels are measurements, cut them into a few ranges first", path, quoted(fractions))
	}
	if len(lists) > 0 {
		p.warn("%s: %s was read as one class of its own, since a row cannot have several", path, quoted(lists))
	}
	if len(broken) > 0 {
		p.warn("%s: a label spans several lines, so a quote may be misplaced: %s", path, quoted(broken))
	}
}

// checkClasses refuses labels that cannot be classes, since most occur once. Few
// labels with one for each class are a fair use, and get a warning if there are many.
func (p *plan) checkClasses(classes []string, rows map[string]int, total int) error {
	if i := slices.IndexFunc(classes, func(name string) bool { return strings.ContainsRune(name, '\ufffd') }); i >= 0 && p.opts.Encoding != "" {
		return fmt.Errorf("%s: the label %.60q has bytes that are not %s, so classes could be confused; correct --encoding", p.labelPath(), classes[i], p.opts.Encoding)
	}
	singles, many := 0, len(classes) > manyClasses
	for _, n := range rows {
		if n == 1 {
			singles++
		}
	}
	said := fmt.Sprintf("%s: %d of the %d classes have one row", p.labelPath(), singles, len(classes))
	switch {
	case 2*singles <= len(classes):
	case hasFractions(classes) && len(classes) > someValues, many && 4*len(classes) > total, len(classes) > mostClasses:
		return fmt.Errorf("%s, so the labels (%s) look like ids or measurements; cut measurements into a few ranges, or name other labels with --labels or --label-column", said, quoted(classes))
	case many:
		p.warn("%s; check that the labels are not ids or measurements", said)
	}
	return nil
}

func (p *plan) labelPath() string {
	if p.labelArray != nil {
		return p.labelArray.path
	}
	return p.labelSource().Path
}
