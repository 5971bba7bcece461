package boost

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// listed is the most inputs that are ranked for one view and class.
const listed = 10

// A Ranked is what one input did for one class, over several ensembles.
type Ranked struct {
	Input
	Class int
	// Importance is its mean share of the error that was removed from the class.
	Importance float64
	// Rises says that a higher value mostly speaks for the class, and not against it.
	Rises bool
	// Folds counts the folds' ensembles that chose it.
	Folds int
}

// Rank returns, for each class, the inputs that did the most for it, best first. It has at most
// ten of each view, and only those that some ensemble chose: had among its own best ten of
// the view, and standing out from the rest. all may be nil, or has the gains of an
// ensemble that saw every label, which counts as no fold.
//
// It also returns each input's share of all the error that was removed.
func Rank(all *Gains, folds []*Gains) (ranked []Ranked, overall map[Input]float64) {
	ensembles := folds
	if all != nil {
		ensembles = append(slices.Clip(folds), all)
	}
	for class := range ensembles[0].Removed.Cols {
		ranked = append(ranked, rankClass(ensembles, len(folds), class)...)
	}
	overall, total := make(map[Input]float64), 0.0
	for _, g := range ensembles {
		total += compute.Sum(g.Removed.Data)
	}
	for _, g := range ensembles {
		for at, in := range g.Inputs {
			if removed := compute.Sum(blas.Row(g.Removed, at)); removed > 0 {
				overall[in] += removed / total
			}
		}
	}
	return ranked, overall
}

// rankClass is Rank for one class, given ensembles of which the first few are the folds'.
func rankClass(ensembles []*Gains, folds, class int) (ranked []Ranked) {
	importance, signed, chosen := make(map[Input]float64), make(map[Input]float64), make(map[Input]int)
	for n, g := range ensembles {
		own := g.ofClass(class)
		for at, r := range own {
			importance[r.Input] += r.Importance / float64(len(ensembles))
			signed[r.Input] += blas.Row(g.Signed, at)[class]
		}
		least := standingOut(own)
		for _, r := range best(own) {
			if r.Importance < least || r.Importance == 0 {
				continue
			}
			if _, known := chosen[r.Input]; !known {
				ranked, chosen[r.Input] = append(ranked, r), 0
			}
			if n < folds {
				chosen[r.Input]++
			}
		}
	}
	for at, r := range ranked {
		ranked[at] = Ranked{r.Input, class, importance[r.Input], signed[r.Input] > 0, chosen[r.Input]}
	}
	return best(ranked)
}

// standingOut returns the share from which an input stands out: the mean, or twice the median if
// that is less, as it is when one input takes most.
func standingOut(inputs []Ranked) float64 {
	if len(inputs) == 0 {
		return 0
	}
	shares := make([]float64, len(inputs))
	for at, r := range inputs {
		shares[at] = r.Importance
	}
	slices.Sort(shares)
	return min(1/float64(len(shares)), 2*shares[(len(shares)-1)/2])
}

// ofClass returns each input's share of the error that was removed from a class, or nothing
// if none was.
func (g *Gains) ofClass(class int) (shares []Ranked) {
	total := 0.0
	for at := range g.Inputs {
		total += blas.Row(g.Removed, at)[class]
	}
	for at := 0; at < len(g.Inputs) && total > 0; at++ {
		shares = append(shares, Ranked{Input: g.Inputs[at], Importance: blas.Row(g.Removed, at)[class] / total})
	}
	return shares
}

// best sorts inputs by falling importance, and keeps the first few of each view.
func best(inputs []Ranked) []Ranked {
	slices.SortStableFunc(inputs, func(a, b Ranked) int { return cmp.Compare(b.Importance, a.Importance) })
	seen := make(map[int]int)
	return slices.DeleteFunc(inputs, func(r Ranked) bool {
		seen[r.View]++
		return seen[r.View] > listed
	})
}
