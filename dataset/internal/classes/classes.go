// Package classes turns the text of each row's label into a class, and warns of
// classes that may be mistakes.
package classes

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

const minusOne = "-1"

// encoder encodes the labels of one file.
type encoder struct {
	path string
	opts request.Options
	log  *message.Log
}

// Encode returns the sorted classes of the labels that were read from path,
// and for each row an index into them, or -1 if its label is unknown.
func Encode(ctx context.Context, texts []string, path string, opts request.Options, log *message.Log) (labels []int, classes []string, err error) {
	e := encoder{path, opts, log}
	return e.encode(ctx, texts)
}

// className writes a whole number such as 1.0 or 1.000e+00 as 1. Other labels keep their spelling.
func className(label string) string {
	x, ok := spelling.Number(label)
	if ok && x == math.Trunc(x) && math.Abs(x) < number.MaxWhole && (strings.ContainsAny(label, ".,\u2212") || x == -1) && !strings.HasSuffix(label, ",000") {
		return strconv.FormatInt(int64(x), 10)
	}
	return label
}

// encode turns the text of each row's label into an index into the sorted classes.
func (e *encoder) encode(ctx context.Context, texts []string) (labels []int, classes []string, err error) {
	var spellings []string
	var counts []int
	labels = make([]int, len(texts))
	spellingOf := map[string]int{}
	for i, text := range texts {
		if i%limit.CheckEvery == 0 && ctx.Err() != nil {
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
	rows, err := e.countClasses(spellings, counts, len(texts))
	if err != nil {
		return nil, nil, err
	}
	classes = spelling.Sort(slices.Collect(maps.Keys(rows)))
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
	e.reviewClasses(classes, rows)
	return labels, classes, e.checkClasses(classes, rows, len(texts))
}

// countClasses returns the number of rows in each class, leaving out what means unknown.
func (e *encoder) countClasses(spellings []string, counts []int, total int) (map[string]int, error) {
	rows, unknown := map[string]int{}, 0
	spelled, merged := map[string]string{}, []string(nil)
	for k, text := range spellings {
		name := className(text)
		switch {
		case slices.ContainsFunc(e.opts.UnknownLabels, func(u string) bool { return className(u) == name }):
		case !table.IsUnknown(text):
			if other, ok := spelled[name]; ok {
				merged = append(merged, fmt.Sprintf("%.60q and %.60q", other, text))
			}
			spelled[name] = text
			rows[name] += counts[k]
			continue
		case text != "" && text != "?":
			e.log.Warn("%s: the label %q was read as unknown (%d rows)", e.path, text, counts[k])
		}
		unknown += counts[k]
	}
	if len(merged) > 0 {
		e.log.Warn("%s: labels that are the same whole number were read as one class: %s", e.path, message.List(merged))
	}
	if rows[minusOne] == 0 {
		return rows, nil
	}
	meaning := e.opts.MinusOne
	if meaning == "" {
		var reason string
		if meaning, reason = meaningOfMinusOne(rows, unknown, total); meaning == "" {
			return nil, fmt.Errorf("%s: the labels are -1, 0 and 1, so -1 could be a class or mean unknown; give --minus-one class or --minus-one unknown", e.path)
		}
		said := map[string]string{"class": "a class", "unknown": "unknown"}[meaning]
		e.log.Warn("%s: the label -1 (%d rows) was read as %s, since %s; --minus-one changes that", e.path, rows[minusOne], said, reason)
	}
	if meaning == "unknown" {
		delete(rows, minusOne)
	}
	return rows, nil
}

// meaningOfMinusOne returns a value of Options.MinusOne, or "" if it is not clear.
func meaningOfMinusOne(rows map[string]int, unknown, total int) (meaning, reason string) {
	for name := range rows {
		if x, ok := spelling.Number(name); ok && x < 0 && name != minusOne {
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
