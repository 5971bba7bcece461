package graphs

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// mostTrees bounds the random trees, each of which finds fewer new neighbours.
	mostTrees = 5
	// splitSteps is the number of two-means steps that turn a tree's random split, and
	// splitRows the size of the sample that they are taken on.
	splitSteps, splitRows = 2, 1024
	// treeStream keeps the trees independent of the other random choices.
	treeStream = 2
)

// searchTrees fills lists for dense points whose views are missing in so many patterns
// that no Euclidean index describes them. It compares all pairs in the leaves of random
// trees, until a sample has enough of its true neighbours, and returns that recall.
func (s *Searcher) searchTrees(lists *nearestLists, p *points) (found float64) {
	sample, random := newRecallSample(s.pool, p, s.K), rand.New(rand.NewPCG(s.Options.Seed, treeStream))
	for tree := 0; tree < mostTrees && found < recall; tree++ {
		s.searchLeaves(lists, p, compute.UpTo(p.x.Rows), random)
		found = sample.recall(lists)
	}
	return found
}

// searchLeaves halves rows until few enough are left to compare every pair.
func (s *Searcher) searchLeaves(lists *nearestLists, p *points, rows []int32, random *rand.Rand) {
	if s.pool.Ctx.Err() != nil {
		return
	}
	if s.Limits.ComparesAllPairs(len(rows), true) {
		p.pick(rows).searchAllPairs(s.pool, lists, rows)
		return
	}
	direction, median := chooseSplit(p.x.Dense, compute.Sample(rows, splitRows), random)
	var lower, upper []int32
	for _, i := range rows {
		if place(p.x.Dense, i, direction).compare(median) < 0 {
			lower = append(lower, i)
		} else {
			upper = append(upper, i)
		}
	}
	s.searchLeaves(lists, p, lower, random)
	s.searchLeaves(lists, p, upper, random)
}

// A placed row has its position along a direction. Equal positions go by row, so that even
// copies can be halved.
type placed struct {
	row int32
	at  float64
}

func place(x blas.Matrix, row int32, direction []float64) placed {
	return placed{row, blas.Dot(blas.Row(x, int(row)), direction)}
}

func (a placed) compare(b placed) int {
	return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.row, b.row))
}

// chooseSplit returns a direction in which some rows of x spread, and their median along it.
func chooseSplit(x blas.Matrix, rows []int32, random *rand.Rand) (direction []float64, median placed) {
	direction = make([]float64, x.Cols)
	for j := range direction {
		direction[j] = random.NormFloat64()
	}
	order := make([]placed, len(rows))
	for step := 0; ; step++ {
		for e, i := range rows {
			order[e] = place(x, i, direction)
		}
		slices.SortFunc(order, placed.compare)
		if step == splitSteps {
			return direction, order[len(order)/2]
		}
		clear(direction)
		for e, o := range order {
			side := float64(2*e/len(order)) - 0.5
			blas.Axpy(side, blas.Row(x, int(o.row)), direction)
		}
	}
}
