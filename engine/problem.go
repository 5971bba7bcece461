package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
	"gonum.org/v1/gonum/mat"
)

// A Problem is the part of a fit that needs no labels: the scaled views, the
// donors of missing rows and the neighbour indexes. Prepare one to fit the same
// rows many times, with other labels or settings. It keeps no reference to the
// input matrices, and runs one fit at a time.
type Problem struct {
	options   Options
	inputRows int
	// input maps the problem's rows, those with some view, to the input's.
	input   []int32
	all     []int32 // 0, 1, …, n−1
	views   []*view
	journal journal
	opening *opening // of the last fit
}

// A view is one scaled view of the problem's rows.
type view struct {
	name     string
	features []string
	scaling  scaling
	// observed and lost are the rows with and without the view, ascending.
	observed, lost []int32
	// z holds the observed rows, then for each lost row the mean of its donors.
	z blas.Matrix
	// slot maps a row of the problem to its row of z.
	slot   []int32
	donors donors
	// neighbours caches the search in z, which labels do not affect.
	neighbours *neighbourhood
}

func (v *view) has(row int32) bool { return int(v.slot[row]) < len(v.observed) }

func (v *view) constant() bool { return slices.Max(v.scaling.factor) == 0 }

func (v *view) row(row int32) []float64 { return blas.Row(v.z, int(v.slot[row])) }

// Prepare checks and scales the views, which are as for [Fit], and finds donors
// for their missing rows. Of options.Settings it reads only Scaling, Neighbours
// and Donors. The other options hold for every later [Problem.Fit], except
// MaxMemory and Impute, which only [Fit] honours.
func Prepare(ctx context.Context, views []mat.Matrix, options Options) (*Problem, error) {
	var err error
	if options.Settings, err = options.Resolve(); err != nil {
		return nil, err
	}
	p := &Problem{journal: journal{report: options.Progress}}
	if p.inputRows, options.Names, err = checkViews(views, options.Names); err != nil {
		return nil, err
	}
	p.options = options
	c := newCrew(ctx, options.Threads)
	if err := p.scaleViews(c, views); err != nil {
		return nil, err
	}
	p.journal.progress.Done = doneScaling
	if err := p.findDonors(c); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Problem) scaleViews(c *crew, views []mat.Matrix) error {
	defer p.journal.phase(phaseScaling)()
	inputs, present := make([]blas.Matrix, len(views)), make([][]bool, len(views))
	for v := range views {
		inputs[v], present[v] = raw(views[v]), make([]bool, p.inputRows)
		c.each(p.inputRows, rowGrain, func(_ *desk, lo, hi int) {
			for i := lo; i < hi; i++ {
				present[v][i] = hasView(blas.Row(inputs[v], i))
			}
		})
	}
	if err := c.ctx.Err(); err != nil {
		return err
	}
	p.input = filter(upTo(p.inputRows), func(i int32) bool {
		return slices.ContainsFunc(present, func(has []bool) bool { return has[i] })
	})
	if len(p.input) == 0 {
		return errors.New("every value of every view is missing")
	}
	if empty := p.inputRows - len(p.input); empty > 0 {
		p.journal.warnf("rows with no view at all, and so no prediction: %d", empty)
	}
	p.all = upTo(len(p.input))
	for v, x := range inputs {
		scaled, err := p.scaleView(c, x, present[v], p.options.Names.Views[v], p.options.Names.Features[v])
		if err != nil {
			return err
		}
		p.views = append(p.views, scaled)
	}
	return c.ctx.Err()
}

func (p *Problem) scaleView(c *crew, x blas.Matrix, present []bool, name string, features []string) (*view, error) {
	v := &view{name: name, features: features, slot: make([]int32, len(p.all))}
	v.observed = filter(p.all, func(i int32) bool { return present[p.input[i]] })
	v.lost = filter(p.all, func(i int32) bool { return !present[p.input[i]] })
	if len(v.observed) == 0 {
		return nil, fmt.Errorf("view %q is missing from every row; leave it out", name)
	}
	for at, i := range slices.Concat(v.observed, v.lost) {
		v.slot[i] = int32(at)
	}
	low, high := c.ranges(x)
	if math.IsInf(slices.Min(low), 0) || math.IsInf(slices.Max(high), 0) {
		return nil, infinityIn(x, name, features)
	}
	sources := filter(p.input, func(i int32) bool { return present[i] })
	v.scaling = c.fitScaling(x, sources, low, high, p.options.Scaling)
	v.z = blas.New(len(p.all), x.Cols)
	stray := c.total(len(sources), func(lo, hi int) (missing float64) {
		for at := lo; at < hi; at++ {
			missing += float64(v.scaling.apply(blas.Row(v.z, at), blas.Row(x, int(sources[at]))))
		}
		return missing
	})
	if stray > 0 {
		p.journal.warnf("view %q: missing cells filled with their feature's mean: %d", name, int(stray))
	}
	if v.constant() {
		p.journal.warnf("view %q is constant, and says nothing about the classes", name)
	}
	return v, c.ctx.Err()
}

// searchRecall is the recall asked of approximate searches. The graphs only
// smooth, and a missed neighbour is replaced by one nearly as close.
const searchRecall = 0.95

func (p *Problem) searchOptions() knn.Options {
	return knn.Options{ExactOnly: p.options.Exact, Recall: searchRecall, Threads: p.options.Threads, Seed: p.options.Seed}
}

// load writes the scaled features of the given rows, view after view, to dst.
func load(dst blas.Matrix, views []*view, rows []int32) {
	for at, i := range rows {
		out := blas.Row(dst, at)
		for _, v := range views {
			out = out[copy(out, v.row(i)):]
		}
	}
}

// collect returns what [load] writes, in a new matrix.
func (c *crew) collect(views []*view, rows []int32) blas.Matrix {
	return c.collectIn(new(buffer), views, rows)
}

// collectIn is collect in the given space.
func (c *crew) collectIn(space *buffer, views []*view, rows []int32) blas.Matrix {
	x := space.matrix(len(rows), featureCount(views))
	c.each(len(rows), rowGrain, func(_ *desk, lo, hi int) { load(blas.Rows(x, lo, hi), views, rows[lo:hi]) })
	return x
}

func featureCount(views []*view) (d int) {
	for _, v := range views {
		d += v.z.Cols
	}
	return d
}
