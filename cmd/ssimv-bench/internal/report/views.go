package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

// The page shows at most this many of each.
const pageViews, pagePatterns = 40, 8

// views is what the page says about the views.
type views struct {
	Incomplete              float64
	Rows                    []viewRow
	Patterns                []float64 // the share of rows in each, commonest first; none if no view is missing
	Without                 bool      // whether the rows have that figure
	Transforms              []phrase.Note
	MoreViews, MorePatterns string
}

type viewRow struct {
	Name             string
	Features         int
	Present, Without float64
	In               []bool // per pattern
}

func newViews(data *dataset.Data, result *engine.Result, compact bool) (c views) {
	c.countPatterns(data)
	if c.Without = result.Estimate != nil && result.Estimate.WithoutView != nil; c.Without {
		for v := range c.Rows {
			c.Rows[v].Without = result.Estimate.WithoutView[v]
		}
	}
	if compact { // its rules say all that it does to a value
		return c
	}
	for _, t := range phrase.First(result.Model.Transforms(), pageViews) {
		if at := slices.IndexFunc(c.Transforms, func(n phrase.Note) bool { return n.Text == t.Summary }); at >= 0 {
			c.Transforms[at].Subject += ", " + phrase.Name(t.View)
		} else {
			c.Transforms = append(c.Transforms, phrase.Note{Subject: phrase.Name(t.View), Text: t.Summary})
		}
	}
	return c
}

// countPatterns counts the rows that have each set of views.
func (c *views) countPatterns(data *dataset.Data) {
	const has, lacks = '1', '0'
	counts, pattern, present := make(map[string]*int), make([]byte, len(data.Views)), make([]int, len(data.Views))
	for i := range data.Rows() {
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
	share := func(rows int) float64 { return float64(rows) / float64(data.Rows()) }
	complete := cmp.Or(counts[strings.Repeat(string(has), len(data.Views))], new(0))
	c.Incomplete = share(data.Rows() - *complete)
	common := phrase.First(slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(*counts[b]-*counts[a], cmp.Compare(b, a)) }), pagePatterns)
	rest := data.Rows()
	if c.Incomplete == 0 {
		common, rest = nil, 0
	}
	for _, pattern := range common {
		c.Patterns, rest = append(c.Patterns, share(*counts[pattern])), rest-*counts[pattern]
	}
	if rest > 0 {
		c.MorePatterns = fmt.Sprintf("%s, with %s of the rows", phrase.More(len(counts)-len(common), "pattern"), phrase.Percent(share(rest)))
	}
	for v, view := range phrase.First(data.Views, pageViews) {
		count := viewRow{Name: phrase.Name(view.Name), Features: len(view.Features), Present: share(present[v])}
		for _, pattern := range common {
			count.In = append(count.In, pattern[v] == has)
		}
		c.Rows = append(c.Rows, count)
	}
	c.MoreViews = phrase.More(len(data.Views)-len(c.Rows), "view")
}
