package sparsegraph

import (
	"errors"
	"fmt"
	"testing"

	"github.com/james-bowman/sparse"

	"github.com/ssimv-tsk/ssimv/blas"
)

const million = 1_000_000

// warmLoop times f after one call that allocates its buffers.
func warmLoop(b *testing.B, f func() error) {
	must(b, f())
	for b.Loop() {
		must(b, f())
	}
}

func BenchmarkSymmetrise(b *testing.B) {
	rng := seeded()
	for _, c := range []struct {
		name string
		n    int
		pick func(i int) int
	}{
		{"random", 20000, func(int) int { return rng.IntN(20000) }},
		{"random", million, func(int) int { return rng.IntN(million) }},
		{"mutual", million, func(i int) int { return (i + rng.IntN(15) - 7) % million }},
		{"hubs", million, func(int) int { return rng.IntN(20) }},
	} {
		b.Run(fmt.Sprintf("%s-%d", c.name, c.n), func(b *testing.B) {
			var g Graph
			l := randomLists(rng, c.n, 7, c.pick)
			warmLoop(b, func() error { return g.Symmetrise(b.Context(), 0, l.n, l.k, l.ids, l.weight) })
		})
	}
}

// BenchmarkSymmetriseCOO is the peer of BenchmarkSymmetrise: the conversion of
// james-bowman/sparse, given both directions of each edge.
func BenchmarkSymmetriseCOO(b *testing.B) {
	rng := seeded()
	l := randomLists(rng, million, 7, func(int) int { return rng.IntN(million) })
	coo := sparse.NewCOO(l.n, l.n, nil, nil, nil)
	for e, id := range l.ids {
		coo.Set(e/l.k, int(id), l.weight[e]/2)
		coo.Set(int(id), e/l.k, l.weight[e]/2)
	}
	for b.Loop() {
		coo.ToCSR()
	}
}

func BenchmarkRestrict(b *testing.B) {
	rng := seeded()
	from, g := randomGraph(b, rng, million), new(Graph)
	var keep []int32
	for i := range int32(million) {
		if rng.IntN(2) == 0 {
			keep = append(keep, i)
		}
	}
	warmLoop(b, func() error { return g.Restrict(b.Context(), 0, from, keep) })
}

// BenchmarkSystem times a product, and a solve cut off after ten iterations.
func BenchmarkSystem(b *testing.B) {
	for _, size := range [][2]int{{500, 6}, {20000, 10}, {20000, 100}, {million, 10}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			rng := seeded()
			s, rhs, x := randomSystem(b, rng, size[0], 1), randomMatrix(rng, size[0], size[1], 0), blas.New(size[0], size[1])
			b.Run("Mul", func(b *testing.B) {
				warmLoop(b, func() error { return s.Mul(b.Context(), 0, x, rhs) })
			})
			b.Run("Solve", func(b *testing.B) {
				cg := CG{MaxIterations: 10}
				warmLoop(b, func() error {
					clear(x.Data)
					if _, err := cg.Solve(b.Context(), s, x, rhs); !errors.Is(err, ErrNotConverged) {
						return fmt.Errorf("the solve was not cut off: %v", err)
					}
					return nil
				})
			})
		})
	}
}
