package dataset

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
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
)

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
	return labels, classes, nil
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
	var byCase, byForm, vague, broken []string
	seen, singles := map[string]string{}, 0
	for _, name := range classes {
		folded := fold(name)
		if other, ok := seen[folded]; ok && strings.EqualFold(other, name) {
			byCase = append(byCase, fmt.Sprintf("%.60q and %.60q", other, name))
		} else if ok {
			byForm = append(byForm, fmt.Sprintf("%.60q and %.60q", other, name))
		}
		if slices.Contains([]string{"unknown", "unlabeled", "unlabelled", "missing", "none", "-", ""}, folded) {
			vague = append(vague, name)
		}
		if strings.Contains(name, "\n") {
			broken = append(broken, name)
		}
		if seen[folded] = name; rows[name] == 1 {
			singles++
		}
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
	if len(broken) > 0 {
		p.warn("%s: a label spans several lines, so a quote may be misplaced: %s", path, quoted(broken))
	}
	if len(classes) > manyClasses && 2*singles > len(classes) {
		p.warn("%s: %d of the %d classes have one row; check that the labels are not ids or measurements", path, singles, len(classes))
	}
}

func (p *plan) labelPath() string {
	if p.labelArray != nil {
		return p.labelArray.path
	}
	return p.labelSource().Path
}
