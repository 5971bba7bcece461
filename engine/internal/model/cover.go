package model

import (
	"errors"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// Covers are counted on coverRows rows per rule of the largest base, within limits.
	coverRows, fewestCoverRows, mostCoverRows = 64, 5000, 20000
	// coverSize is the size of a cover in a model file.
	coverSize = 2*countSize + numberSize
)

var (
	coversSection  = section{name: "covers", encode: encodeCovers, decode: decodeCovers, check: checkCovers}
	sampledSection = section{name: "covers-sampled", encode: encodeSampled, decode: func(d *decoder, m *Model) { m.Sampled = d.flag() }}
)

// A Cover counts the training rows on which a rule is stronger than its alternatives.
type Cover struct {
	Rows   int
	Class  int     // the commonest among them
	Purity float64 // the share of them in that class
}

// NewCover returns the cover of rows with these counts by class, which need not be
// whole. With no rows, its class is the one given.
func NewCover(counts []float64, class int) Cover {
	total := compute.Sum(counts)
	if total == 0 {
		return Cover{Class: class}
	}
	class = compute.Argmax(counts)
	return Cover{max(int(math.Round(total)), 1), class, min(counts[class]/total, 1)}
}

// WithCovers returns a copy of m that knows the cover of each rule. data is what m was
// fitted on, and labels has a class for each input row that has a view.
func (m *Model) WithCovers(pool *compute.Pool, data *preprocess.Data, labels []int) Model {
	c, rules := *m, 0
	for _, base := range m.Bases {
		rules = max(rules, base.Antecedents.Rules())
	}
	sample := compute.Sample(data.All, min(max(coverRows*rules, fewestCoverRows), mostCoverRows))
	c.Bases, c.Sampled = slices.Clone(m.Bases), len(sample) < len(data.All)
	for at := range c.Bases {
		base := &c.Bases[at]
		rows := compute.Filter(sample, func(i int32) bool { return base.vote(func(v int) bool { return data.Views[v].Has(i) }) > 0 })
		counts := blas.New(base.Antecedents.Rules(), len(m.Classes))
		for n, k := range base.strongest(pool, data, rows) {
			blas.Row(counts, k)[labels[data.Source[rows[n]]]] += float64(len(data.All)) / float64(len(sample))
		}
		base.Covers = make([]Cover, counts.Rows)
		for k := range base.Covers {
			base.Covers[k] = NewCover(blas.Row(counts, k), 0)
		}
	}
	if m.Trees != nil {
		sample = compute.Sample(sample, fewestCoverRows) // a hundred trees cost more than a base
		classes := compute.Pick(labels, compute.Pick(data.Source, sample))
		c.Trees = m.Trees.withCovers(pool, data.Views, sample, classes, float64(len(data.All))/float64(len(sample)))
		c.Sampled = len(sample) < len(data.All)
	}
	return c
}

// strongest returns the rule that fires most on each of rows.
func (b *Base) strongest(pool *compute.Pool, data *preprocess.Data, rows []int32) []int {
	var views preprocess.Views
	for _, v := range b.Views {
		views = append(views, data.Views[v])
	}
	rules := make([]int, len(rows))
	pool.Each(len(rows), compute.BlockRows(max(views.Width(), b.Antecedents.Rules())), func(_ *compute.Workspace, lo, hi int) {
		block := blocks.Get().(*block)
		defer blocks.Put(block)
		mu, _ := block.fire(b, views.Design(&block.ws.Inputs, rows[lo:hi], nil))
		for at := range mu.Rows {
			rules[lo+at] = compute.Argmax(blas.Row(mu, at))
		}
	})
	return rules
}

func (e *encoder) cover(c Cover) {
	e.count(c.Rows)
	e.count(c.Class)
	e.numbers(c.Purity)
}

func (d *decoder) cover() Cover { return Cover{d.index(), d.index(), d.number()} }

func (c Cover) check(classes int) error {
	if c.Class >= classes || !(0 <= c.Purity && c.Purity <= 1) {
		return errors.New("a rule's cover has no class, or a purity outside 0 to 1")
	}
	return nil
}

func encodeCovers(e *encoder, m *Model) {
	for _, b := range m.Bases {
		for _, c := range b.Covers {
			e.cover(c)
		}
	}
}

func decodeCovers(d *decoder, m *Model) {
	for at := range m.Bases {
		b := &m.Bases[at]
		for k := 0; k < b.Antecedents.Rules() && d.err == nil; k++ {
			b.Covers = append(b.Covers, d.cover())
		}
	}
}

func checkCovers(m *Model) error {
	for _, b := range m.Bases {
		for _, c := range b.Covers {
			if err := c.check(len(m.Classes)); err != nil {
				return err
			}
		}
	}
	return nil
}

func encodeSampled(e *encoder, m *Model) {
	if m.Sampled {
		e.flag(true)
	}
}
