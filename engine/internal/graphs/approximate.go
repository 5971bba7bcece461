package graphs

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
)

const (
	// mostTrees bounds the random trees, each of which finds fewer new neighbours.
	mostTrees = 4
	// recallRows is the size of the sample that measures the trees' recall.
	recallRows = 96
	// splitSteps is the number of two-means steps that turn a tree's random split.
	splitSteps = 2
	// treeStream keeps the trees independent of the other random choices.
	treeStream = 2
)

// searchApproximately searches an inverted index of sparse points, or else the leaves
// of random trees until a sample has enough of its true neighbours.
func (s *Searcher) searchApproximately(lists *nearestLists, p *points) {
	n := p.x.Rows
	all := compute.UpTo(n)
	sample, truth := compute.Sample(all, recallRows), newNearestLists(n, s.K)
	ids := slices.Concat(sample, all)
	p.pick(ids).search(s.pool, truth, ids, 0, len(sample), len(sample), len(ids))
	random, found := rand.New(rand.NewPCG(s.Options.Seed, treeStream)), 0.0
	if p.x.IsSparse() {
		s.searchInverted(lists, p)
		found = lists.recall(truth, sample)
	}
	for tree := 0; !p.x.IsSparse() && tree < mostTrees && found < recall; tree++ {
		s.searchLeaves(lists, p, slices.Clone(all), random)
		found = lists.recall(truth, sample)
	}
	s.log.Searched("fused", &knn.Neighbours{Method: knn.Approx, Recall: found})
}

// recall returns the share of some queries' neighbours that are no farther than
// their true k-th.
func (l *nearestLists) recall(truth *nearestLists, queries []int32) float64 {
	near := 0
	for _, i := range queries {
		bound := truth.dist[(int(i)+1)*l.k-1]
		for _, d := range l.dist[int(i)*l.k:][:l.k] {
			if d <= bound*(1+1e-9)+1e-12 {
				near++
			}
		}
	}
	return float64(near) / float64(len(queries)*l.k)
}

// searchLeaves halves rows along a direction in which they spread, until few enough
// are left to compare every pair. It reorders rows.
func (s *Searcher) searchLeaves(lists *nearestLists, p *points, rows []int32, random *rand.Rand) {
	if s.pool.Ctx.Err() != nil {
		return
	}
	if s.Limits.ComparesAllPairs(len(rows), true) {
		p.pick(rows).search(s.pool, lists, rows, 0, len(rows), 0, len(rows))
		return
	}
	type placed struct {
		row int32
		at  float64
	}
	order, direction := make([]placed, len(rows)), make([]float64, p.x.Cols)
	for j := range direction {
		direction[j] = random.NormFloat64()
	}
	for step := range splitSteps + 1 {
		s.pool.Each(len(rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			for e := lo; e < hi; e++ {
				order[e] = placed{row: rows[e]}
				for j, z := range p.x.Cells(int(rows[e])) {
					order[e].at += z * direction[j]
				}
			}
		})
		slices.SortFunc(order, func(a, b placed) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.row, b.row)) })
		clear(direction)
		for e, o := range order {
			if rows[e] = o.row; step < splitSteps {
				p.x.AddRow(direction, float64(2*e/len(rows))-0.5, int(o.row))
			}
		}
	}
	s.searchLeaves(lists, p, rows[:len(rows)/2], random)
	s.searchLeaves(lists, p, rows[len(rows)/2:], random)
}
