package budget

import "github.com/ssimv-tsk/ssimv/knn"

// Sizes in this file are in words of 8 bytes until they are returned.

const (
	// idleMemory is the bytes of the program, its workers' scratch space and the search
	// for rules. Tiny data is charged less, so that a tight limit can still admit it.
	idleMemory = 64 << 20
	// MostEstimatedShares is the most classes whose shares are estimated, at a cost of C³.
	MostEstimatedShares = 512
)

// A Fit is what its memory depends on, besides the budget's shape.
type Fit struct {
	// Bases has one for each view, and one more if there may be a joined base.
	Bases []Planned
	Views int
	// Neighbours and Sample are as in engine.Settings.
	Neighbours, Sample int
	Impute             bool
	// TreeInputs is the most inputs that boosted trees read, or 0 if none are grown.
	TreeInputs int
	// Batches says that the fit may hold a second copy of the views, without batch effects.
	Batches bool
}

// Planned is a rule base before its rules are placed.
type Planned struct {
	Features int
	// Words is what it stores of a row: less than Features if it is sparse.
	Words  float64
	Sparse bool
	// Rules is negative if the fit will choose it.
	Rules int
}

// totals returns the features of all views, the words of a row, and whether any view
// is sparse.
func (f Fit) totals() (features int, words float64, sparse bool) {
	for _, view := range f.Bases[:f.Views] {
		features, words, sparse = features+view.Features, words+view.Words, sparse || view.Sparse
	}
	return features, words, sparse
}

// classMatrices returns the words of the C × C matrices. The confusion matrix is counted,
// copied and written out as text, and estimating the shares takes a dozen more.
func (b Budget) classMatrices() float64 {
	count := 4.0
	if b.Classes <= MostEstimatedShares {
		count += 12
	}
	return count * float64(b.Classes) * float64(b.Classes)
}

// Memory returns roughly the most bytes that the default fit holds at once.
func (b Budget) Memory(f Fit) float64 {
	n, c := float64(b.Rows), float64(b.Classes)
	features, row, sparse := f.totals()
	rules, dense := make([]float64, len(f.Bases)), []Base(nil)
	for v, base := range f.Bases {
		if rules[v] = float64(min(b.usualRules(base, f.Views), b.Rows)); !base.Sparse {
			dense = append(dense, Base{rules[v] * float64(base.Features+1), 1})
		}
	}
	sample := b.Sample(f.Sample, dense, features)
	loop, fitted := float64(b.Labelled+sample.Loop), b.Labelled+sample.Fitted
	columns := float64(1+b.FoldsRun(!sparse)) * c
	// The loop has a dozen matrices of its rows' pseudo labels, a graph, and each base's
	// inputs, strengths, outputs and factor.
	held, passing := loop*(12*columns+8*float64(f.Neighbours)), 2*loop*row
	for v, base := range f.Bases {
		p := rules[v] * float64(base.Features+1)
		kept := loop
		if !base.Sparse && !b.KeepsQ(fitted, int(rules[v]), int(p)) {
			kept -= float64(fitted)
		}
		held += kept*(base.Words+rules[v]) + 2*loop*columns + p*columns + 3*p*c + 6*p
		if order := min(float64(fitted), p); b.Factors(fitted, int(order), base.Sparse) {
			held += order * order
		} else {
			held += loop*base.Words + 4*p*columns
		}
		passing = max(passing, 2*p*columns, 3*min(n, 4096)*base.Words)
	}
	// Two runs grow their trees at once. Each holds its inputs, outputs and residuals.
	passing = max(passing, 2*float64(min(b.Labelled, b.TreeRows()))*(float64(min(f.TreeInputs, features))+4*c))
	if f.Batches {
		held += n * row
	}
	// The input is let go once it is scaled, unless it is to be imputed.
	input, results := n*row, n*(2*c+8+1.5*float64(f.Views))
	if f.Impute {
		results += input + 2*n*float64(features)
	}
	return 8*(input+max(input, held+max(passing, results))+b.classMatrices()) + min(idleMemory, 8*32*input)
}

// usualRules guesses the rules that the default fit will give a base.
func (b Budget) usualRules(base Planned, views int) int {
	switch {
	case base.Rules >= 0:
		return base.Rules
	case base.Sparse:
		return 1
	}
	usual := b.Labelled / max(8, 2*views) // many views are seldom each rich
	return max(min(b.MostRules(base.Features, base.Features), usual), FewestRules)
}

// ImputedMemory is Memory for the paper's loop, which holds sparse views dense. search
// is the words that its graphs need beyond those of package knn.
func (b Budget) ImputedMemory(f Fit, search float64) float64 {
	n, c, k := float64(b.Rows), float64(b.Classes), float64(f.Neighbours)
	features, _, _ := f.totals()
	indexes := knn.Memory(b.Rows, b.Classes, f.Neighbours)
	for _, view := range f.Bases[:f.Views] {
		indexes += knn.Memory(b.Rows, view.Features, f.Neighbours)
	}
	// The input and its scaled copy, eight N×C matrices, and graphs of about 1.6·k entries
	// a row, each an index and a weight.
	held := 2*n*float64(features) + 8*n*c + float64(f.Views+1)*n*(3.2*k+4) + search + b.classMatrices()
	if f.Impute {
		held += n * float64(features)
	}
	if f.Batches {
		held += n * float64(features)
	}
	passing := 0.0
	for _, base := range f.Bases {
		if base.Rules < 0 {
			base.Rules = b.MostImputedRules(base.Features)
		}
		p := min(float64(base.Rules), n) * float64(base.Features+1)
		held += n*(float64(base.Rules)+c+1) + min(n, p)*p + 8*p*c // μ, F, W², the preconditioner, P and its solve
		passing = max(passing, 4*min(n, p)*p, 2*min(n, float64(b.Factored))*p)
	}
	return 8*(held+passing) + float64(indexes)
}
