package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// The shape of synthetic data: classes overlap, have several modes, and lie on
// a curved surface, so that rules, graphs and all the views are each of use.
const (
	latentSize   = 8
	modes        = 3
	centreSpread = 1.3
	viewNoise    = 0.7
	featureNoise = 0.05
)

// Limits that keep a mistyped size from exhausting memory.
const (
	maxRows     = 100_000_000
	maxViews    = 64
	maxFeatures = 100_000
	maxClasses  = 100_000
)

// generateGrain is the number of rows that a goroutine generates at a time.
const generateGrain = 256

// Synthetic describes generated data. A row is a point z near one of its class's
// three centres in eight dimensions, and view v sees tanh((z + noise)·Mᵥ/2) + noise
// through a random matrix Mᵥ.
type Synthetic struct {
	Rows, Views, Features, Classes int
	// Condition says what is hidden.
	Condition
	// Seed decides the centres, the matrices, the rows and what is hidden. More
	// rows or views under one seed extend the same data.
	Seed uint64
}

// A Generator makes the rows of synthetic data on demand. It is safe for
// concurrent use.
type Generator struct {
	// Labels has the class of each row or engine.NoLabel, and Truth its class.
	Labels, Truth []int

	spec    Synthetic
	split   *Split
	present presence
	centres [][latentSize]float64   // classes × modes
	maps    [][][latentSize]float64 // views × features
}

// Check reports, without any work, sizes and rates that are out of range.
func (s Synthetic) Check() error {
	within := func(name string, value, low, high int) error {
		if value < low || value > high {
			return fmt.Errorf("%s is %d; want %d to %d", name, value, low, high)
		}
		return nil
	}
	err := errors.Join(within("rows", s.Rows, 2, maxRows), within("views", s.Views, 1, maxViews),
		within("features", s.Features, 1, maxFeatures), within("classes", s.Classes, 2, max(2, min(s.Rows, maxClasses))), s.check())
	if err == nil && s.Views == 1 && s.Missing > 0 {
		return fmt.Errorf("%w: with one view, the missing rate must be 0", ErrInfeasible)
	}
	return err
}

// Generator draws the labels, and chooses what is hidden.
func (s Synthetic) Generator() (*Generator, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	g := &Generator{spec: s, Truth: make([]int, s.Rows), present: newPresence(s.Rows, s.Views)}
	rng := random(s.Seed, streamShape)
	g.centres = normalPoints(rng, s.Classes*modes, centreSpread)
	for range s.Views {
		g.maps = append(g.maps, normalPoints(rng, s.Features, 1/math.Sqrt(latentSize)))
	}
	rng = random(s.Seed, streamClasses)
	for i := range g.Truth {
		g.Truth[i] = rng.IntN(s.Classes)
	}
	var err error
	if g.split, err = hide(g.present, g.Truth, nil, s.Condition, s.Seed); err != nil {
		return nil, err
	}
	g.Labels = g.split.Labels
	return g, nil
}

func normalPoints(rng *rand.Rand, n int, spread float64) [][latentSize]float64 {
	points := make([][latentSize]float64, n)
	for i := range points {
		jitter(&points[i], rng, spread)
	}
	return points
}

func jitter(z *[latentSize]float64, rng *rand.Rand, spread float64) {
	for j := range z {
		z[j] += spread * rng.NormFloat64()
	}
}

// Fill sets the rows of dst, which has a column per feature, to those of a view
// from row first on. A row that lacks the view is NaN.
func (g *Generator) Fill(dst blas.Matrix, view, first int) {
	var source rand.PCG
	rng := rand.New(&source)
	for at := range dst.Rows {
		i, out := first+at, blas.Row(dst, at)
		if !g.present.row(i)[view] {
			blank(out)
			continue
		}
		// Each row has its own streams, so it is the same in any batch.
		rowSeed := mix(mix(g.spec.Seed) + uint64(i))
		source.Seed(rowSeed, mix(streamRows))
		z := g.centres[g.Truth[i]*modes+rng.IntN(modes)]
		jitter(&z, rng, 1)
		source.Seed(rowSeed, mix(streamRows+1+uint64(view)))
		jitter(&z, rng, viewNoise)
		for j := range out {
			sum := 0.0
			for k, weight := range &g.maps[view][j] {
				sum += weight * z[k]
			}
			out[j] = 1 - 2/(math.Exp(sum)+1) + featureNoise*rng.NormFloat64() // tanh(sum/2), without its branches
		}
	}
}

// Split generates every row, on at most threads goroutines (0 means GOMAXPROCS).
func (g *Generator) Split(ctx context.Context, threads int) (*Split, error) {
	split := *g.split
	for v := range g.spec.Views {
		x := blas.New(g.spec.Rows, g.spec.Features)
		err := parallel.For(ctx, threads, x.Rows, generateGrain, func(_, lo, hi int) { g.Fill(blas.Rows(x, lo, hi), v, lo) })
		if err != nil {
			return nil, err
		}
		split.Views = append(split.Views, mat.NewDense(x.Rows, x.Cols, x.Data))
	}
	return &split, nil
}
