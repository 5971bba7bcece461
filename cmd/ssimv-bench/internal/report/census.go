package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// The page shows at most this many of each.
const (
	pageViews    = 40
	pagePatterns = 8
	pageClasses  = 12
	pageRows     = 12
)

// confidenceBands is the number of equal bands in which confidences are counted.
const confidenceBands = 10

// A census is what the page says about rows.
type census struct {
	Rows, Labelled, Predicted, ViewCount, ClassCount int
	Incomplete, MeanConfidence                       float64

	Views                                []viewCount
	Patterns                             []float64 // the share of rows in each, commonest first
	Classes                              []classCount
	MoreViews, MorePatterns, MoreClasses string

	Confidence []bar
	Lists      []rowList
}

type viewCount struct {
	Name     string
	Features int
	Present  float64
	In       []bool // per pattern
}

type classCount struct {
	Name                string
	Labelled, Predicted int
	Share, Length       float64 // of the rows that have a class, and of the largest class
}

type rowList struct {
	Title, Note string
	IDName      string // empty if rows have no ids
	Rows        []listedRow
}

type listedRow struct {
	Row                          int
	ID, Class, RunnerUp, Lacking string
	Confidence                   float64
}

func takeCensus(data *dataset.Data, result *engine.Result, classes []string) census {
	c := census{Rows: data.Rows(), ViewCount: len(data.Views), ClassCount: len(classes)}
	c.countPatterns(data)
	c.countClasses(data, result, classes)
	addList := func(title, note string, rows []int) {
		list := rowList{Title: title, Note: note}
		if data.IDs != nil {
			list.IDName = name(cmp.Or(data.IDName, "id"))
		}
		for _, i := range first(rows, pageRows) {
			list.Rows = append(list.Rows, listRow(data, result, classes, i))
		}
		if len(rows) > 0 {
			c.Lists = append(c.Lists, list)
		}
	}
	addList("Least certain rows", "The predictions with the lowest confidence.", c.countConfidence(data, result))
	addList("Rows to label next", "Uncertain rows, spread over the classes in doubt.", result.LabelNext)
	return c
}

// countPatterns counts the rows that have each set of views.
func (c *census) countPatterns(data *dataset.Data) {
	const has, lacks = '1', '0'
	counts, pattern, present := make(map[string]*int), make([]byte, len(data.Views)), make([]int, len(data.Views))
	for i := range c.Rows {
		for v, view := range data.Views {
			if pattern[v] = lacks; view.Has(i) {
				pattern[v] = has
				present[v]++
			}
		}
		if count := counts[string(pattern)]; count != nil {
			*count++
		} else {
			counts[string(pattern)] = new(1)
		}
	}
	share := func(rows int) float64 { return float64(rows) / float64(c.Rows) }
	complete := cmp.Or(counts[strings.Repeat(string(has), len(data.Views))], new(0))
	c.Incomplete = share(c.Rows - *complete)
	common := first(slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(*counts[b]-*counts[a], cmp.Compare(b, a)) }), pagePatterns)
	rest := c.Rows
	for _, pattern := range common {
		c.Patterns, rest = append(c.Patterns, share(*counts[pattern])), rest-*counts[pattern]
	}
	if rest > 0 {
		c.MorePatterns = fmt.Sprintf("%s, with %s of the rows", more(len(counts)-len(common), "pattern"), percent(share(rest)))
	}
	for v, view := range first(data.Views, pageViews) {
		count := viewCount{Name: name(view.Name), Features: len(view.Features), Present: share(present[v])}
		for _, pattern := range common {
			count.In = append(count.In, pattern[v] == has)
		}
		c.Views = append(c.Views, count)
	}
	c.MoreViews = more(len(data.Views)-len(c.Views), "view")
}

func (c *census) countClasses(data *dataset.Data, result *engine.Result, classes []string) {
	counts := make([]classCount, len(classes))
	for i, label := range result.Labels {
		if known := data.Labels[i]; known != engine.NoLabel {
			counts[known].Labelled++
			c.Labelled++
		} else if label != engine.NoLabel {
			counts[label].Predicted++
			c.Predicted++
		}
	}
	size := func(class int) float64 { return float64(counts[class].Labelled + counts[class].Predicted) }
	largest := ranked(len(classes), pageClasses, size)
	for _, class := range largest {
		counts[class].Name = name(classes[class])
		counts[class].Share, counts[class].Length = size(class)/float64(c.Labelled+c.Predicted), size(class)/size(largest[0])
		c.Classes = append(c.Classes, counts[class])
	}
	c.MoreClasses = more(len(classes)-len(c.Classes), "class")
}

// countConfidence tallies the confidence of the predicted rows, and returns the
// least certain of them. A calibration curve is flat at its ends, so the top
// score settles ties.
func (c *census) countConfidence(data *dataset.Data, result *engine.Result) (least []int) {
	compare := func(a, b int) int {
		if order := cmp.Compare(result.Confidence[a], result.Confidence[b]); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(result.Scores.At(a, result.Labels[a]), result.Scores.At(b, result.Labels[b])), a-b)
	}
	var bands [confidenceBands]int
	for i, confidence := range result.Confidence {
		if data.Labels[i] != engine.NoLabel || result.Labels[i] == engine.NoLabel {
			continue
		}
		bands[min(int(confidence*confidenceBands), confidenceBands-1)]++
		c.MeanConfidence += confidence / float64(c.Predicted)
		if len(least) < pageRows || compare(i, least[pageRows-1]) < 0 {
			at, _ := slices.BinarySearchFunc(least, i, compare)
			least = first(slices.Insert(least, at, i), pageRows)
		}
	}
	for band, rows := range bands {
		if rows > 0 || c.Confidence != nil {
			label := fmt.Sprintf("%.1f to %.1f", float64(band)/confidenceBands, float64(band+1)/confidenceBands)
			c.Confidence = append(c.Confidence, bar{label, grouped(rows), float64(rows)})
		}
	}
	slices.Reverse(c.Confidence)
	scaleBars(c.Confidence)
	return least
}

func listRow(data *dataset.Data, result *engine.Result, classes []string, i int) listedRow {
	label, scores := result.Labels[i], result.Scores.RawRowView(i)
	top := ranked(len(scores), 2, func(c int) float64 { return scores[c] })
	row := listedRow{Row: i, Class: name(classes[label]), RunnerUp: name(classes[top[1]]), Confidence: result.Confidence[i]}
	if data.IDs != nil {
		row.ID = name(data.IDs[i])
	}
	var lacking []string
	for _, view := range data.Views {
		if !view.Has(i) {
			lacking = append(lacking, view.Name)
		}
	}
	if row.Lacking = names(lacking); len(lacking) > 2 {
		row.Lacking = counted(len(lacking), "view")
	}
	return row
}
