package assess

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// MostSuggestions is the length of Result.LabelNext.
	MostSuggestions = 100
	// farSuggestions is the most far rows among them.
	farSuggestions = 5
	// suggestionPool is the number of least certain rows that they come from.
	suggestionPool = 1000
	// repeatPenalty is added to a row's margin for each row ahead of it that is
	// in doubt between the same two classes.
	repeatPenalty = 0.02
)

// LabelNext returns the unlabelled rows most worth labelling: those with the least
// margin, spread over the pairs of classes in doubt. A few of the far rows come first.
func LabelNext(voted, scores blas.Matrix, unlabelled, far []int32) []int32 {
	unlabelled = compute.Without(unlabelled, far)
	type candidate struct {
		row    int32
		margin float64
	}
	least := func(pool []candidate, n int) []candidate {
		slices.SortStableFunc(pool, func(a, b candidate) int { return cmp.Compare(a.margin, b.margin) })
		return pool[:min(n, len(pool))]
	}
	var pool []candidate
	bound := math.Inf(1)
	margins, _ := Margins(voted, scores, unlabelled)
	for at, m := range margins {
		if m = math.Abs(m); m >= bound {
			continue
		}
		if pool = append(pool, candidate{unlabelled[at], m}); len(pool) == 2*suggestionPool {
			pool = least(pool, suggestionPool)
			bound = pool[len(pool)-1].margin
		}
	}
	pool = least(pool, suggestionPool)
	ahead := make(map[[2]int]float64)
	for at, c := range pool {
		outputs := slices.Clone(blas.Row(voted, int(c.row)))
		first := compute.Argmax(outputs)
		outputs[first] = math.Inf(-1)
		second := compute.Argmax(outputs)
		pair := [2]int{min(first, second), max(first, second)}
		pool[at].margin += repeatPenalty * ahead[pair]
		ahead[pair]++
	}
	rows := slices.Clone(compute.Sample(far, farSuggestions))
	for _, c := range least(pool, MostSuggestions-len(rows)) {
		rows = append(rows, c.row)
	}
	return rows
}
