package engine

import (
	"cmp"
	"errors"
	"math"

	"github.com/ssimv-tsk/ssimv/engine/internal/selftrain"
	"github.com/ssimv-tsk/ssimv/engine/internal/solver"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
)

// ErrMemory is wrapped by the error of a fit that would pass Options.MaxMemory.
var ErrMemory = errors.New("the fit would need too much memory")

// EstimateMemory returns roughly the most bytes that [Fit] holds at once, the
// input included, for the given rows, features per view and classes. It allows
// for large rule bases, since their size is not yet known.
func EstimateMemory(rows int, features []int, classes int, options Options) int64 {
	s, err := options.Resolve()
	if err != nil || rows <= 0 {
		return 0
	}
	estimate := memoryByView
	if s.Graph == "fused" {
		estimate = memoryFused
	}
	return int64(min(estimate(rows, features, classes, s, options), math.MaxInt64/2))
}

// memoryByView returns the bytes of a fit with a graph per view, which holds sparse
// views dense.
func memoryByView(rows int, features []int, classes int, s Settings, options Options) float64 {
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
	return 8*(words+passing) + float64(search)
}

// memoryFused returns the bytes of a fit on the fused graph.
func memoryFused(rows int, features []int, classes int, s Settings, options Options) float64 {
	n, c, labelled := float64(rows), float64(classes), min(cmp.Or(options.Labelled, rows/10+1), rows)
	// Sizes are in units of 8 bytes. An entry of a sparse view is an index and a value.
	var stored, widths []float64 // per row
	all, anySparse := 0, false
	for v, d := range features {
		words := float64(d)
		if all += d; v < len(options.NonZeros) && options.NonZeros[v] > 0 && s.Scaling == "auto" {
			words, anySparse = 2*float64(options.NonZeros[v])/n, true
		}
		stored, widths = append(stored, words), append(widths, float64(d))
	}
	row := compute.Sum(stored)
	if len(features) > 1 && s.Joined != "off" {
		stored, widths = append(stored, row), append(widths, float64(all))
	}
	loop, fitted, columns := selftrain.UsualSizes(rows, labelled, classes, s.Sample, all, anySparse)
	// The loop has a dozen matrices of its rows' pseudo labels, a graph, and each base's
	// inputs, strengths, outputs and factor.
	held, passing := loop*(12*columns+8*float64(s.Neighbours)), 2*loop*row
	for v, d := range widths {
		rules := float64(s.Rules)
		switch {
		case v < len(s.Bases):
			rules = float64(s.Bases[v].Rules)
		case s.Rules == AutoRules && stored[v] != d:
			rules = 1
		case s.Rules == AutoRules:
			usual := labelled / max(8, 2*len(features)) // many views are seldom each rich
			rules = float64(max(min(tsk.MemberLimit(rows, labelled, classes, int(d), int(d)), usual), tsk.FewestRules))
		}
		p := min(rules, n) * (d + 1)
		if held += loop*(stored[v]+rules+columns) + 3*p*c + 6*p; min(fitted, p) <= tsk.MostFactoredSparse || stored[v] == d && min(fitted, p) <= tsk.MostFactored {
			held += min(fitted, p) * min(fitted, p)
		} else {
			held += loop*stored[v] + 4*p*columns
		}
		passing = max(passing, 2*p*columns, 3*min(n, 4096)*stored[v])
	}
	// The input is let go once it is scaled, unless it is to be imputed.
	input, results := n*row, n*(2*c+8+1.5*float64(len(features)))
	if options.Impute {
		results += input + 2*n*float64(all)
	}
	return 8*(input+max(input, held+max(passing, results))) + min(idleMemory, 8*32*input)
}

// idleMemory allows for the program, its workers' scratch space and the search for rules.
// Tiny data is charged less, so that a tight limit can still admit it.
const idleMemory = 64 << 20
