package engine

import (
	"errors"
	"math"

	"github.com/ssimv-tsk/ssimv/engine/internal/solver"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/knn"
)

// ErrMemory is wrapped by the error of a fit that would pass Options.MaxMemory.
var ErrMemory = errors.New("the fit would need too much memory")

// EstimateMemory returns roughly the most bytes that [Fit] holds at once, the
// input included, for the given rows, features per view and classes. It allows
// for the largest rule bases that the options can lead to.
func EstimateMemory(rows int, features []int, classes int, options Options) int64 {
	s, err := options.Resolve()
	if err != nil || rows <= 0 {
		return 0
	}
	n, c, k := float64(rows), float64(classes), float64(s.Neighbours)
	all, search := 0, knn.Memory(rows, classes, s.Neighbours)
	for _, d := range features {
		all += d
		search += knn.Memory(rows, d, s.Neighbours)
	}
	widths := features
	if len(features) > 1 && (len(s.Bases) > len(features) || s.Joined == "on" || s.Joined == "auto" && tsk.Joinable(rows, all, s.Rules)) {
		widths = append(features[:len(features):len(features)], all)
	}
	// In units of 8 bytes: the input and its scaled copy, nine N×C matrices, and
	// graphs of about 1.6·k entries a row, each an index and a weight.
	words := 2*n*float64(all) + 9*n*c + float64(len(features)+1)*n*(3.2*k+4)
	if options.Impute {
		words += n * float64(all)
	}
	if s.GraphSpace == "fuzzy" {
		words += 3 * min(solver.FuzzyBlockValues, n*float64(max(s.Rules, tsk.FewestRules)*all))
	}
	passing := 0.0
	for v, d := range widths {
		rules := s.Rules
		if v < len(s.Bases) {
			rules = s.Bases[v].Rules
		} else if rules == AutoRules {
			rules = tsk.RuleLimit(rows, d)
		}
		p := min(float64(rules), n) * float64(d+1)
		words += n*(float64(rules)+c+1) + min(n, p)*p + 8*p*c // μ, F, W², the preconditioner, P and its solve
		passing = max(passing, 4*min(n, p)*p, 2*min(n, tsk.EvidenceRows)*p)
	}
	return int64(min(8*(words+passing)+float64(search), math.MaxInt64/2))
}
