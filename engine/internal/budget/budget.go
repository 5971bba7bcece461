// Package budget decides, from the shape of the data alone, what a fit can afford: how
// many labels it holds out, how many rules it tries, which rows it samples, which
// matrices it factors, how it searches for neighbours and how much memory it needs.
//
// No other package of the engine changes its method with the number of rows. A test
// reaches the method for large data by giving a small fit small [Limits].
package budget

import "math"

// Limits are the sizes at which a fit changes its method.
type Limits struct {
	// Small is the most rows on which a fit takes no shortcut.
	Small int
	// Factored is the largest order of a matrix that is factored. Larger equations take
	// conjugate gradients. FactoredSparse is the same for sparse views, whose products
	// cost far less.
	Factored, FactoredSparse int
	// Evidence is the number of labelled rows that choose the rules and weigh the views.
	// A leave-one-out fit to them costs their cube.
	Evidence int
	// HeldOut is the number of held-out labels that is enough for a large fit. They
	// estimate accuracy to within 0.05.
	HeldOut int
	// Choosing is the fewest held-out labels that may change a weight of the loop.
	Choosing int
	// Sampled is the number of unlabelled rows that always take part in the loop.
	Sampled int
	// Work is the multiply-adds that any fit may spend on fitting rules to unlabelled
	// rows, and twice over on passing over them. WorkPerRow adds to it.
	Work, WorkPerRow float64
	// Leaf is the most rows for which comparing every pair beats any index, and
	// AllPairs the most for which it beats random trees.
	Leaf, AllPairs int
}

// Usual returns the limits of every real fit. They keep a fit of up to 100,000 rows to
// a few seconds on two cores.
func Usual() Limits {
	return Limits{
		Small: 5000, Factored: 5000, FactoredSparse: 1200, Evidence: 2000, HeldOut: 400, Choosing: 10,
		Sampled: 4096, Work: 2e10, WorkPerRow: 3e4, Leaf: 4096, AllPairs: 12288,
	}
}

// A Budget is the limits, and the shape of one fit's data.
type Budget struct {
	Limits
	Rows, Labelled, Classes int
}

// large reports whether the fit takes shortcuts.
func (b Budget) large() bool { return b.Rows > b.Small }

// Folds is the number of folds that the labels are dealt into.
const Folds = 5

// FoldsRun returns how many of the folds are worth a copy of the fit. A copy costs
// little if the equations are factored, and as much as the fit itself if not.
func (b Budget) FoldsRun(factored bool) int {
	enough := b.HeldOut
	switch {
	case !b.large():
		enough *= 3
	case !factored:
		enough /= 4
	}
	return min(int(math.Ceil(float64(Folds*enough)/float64(b.Labelled))), Folds)
}

// FoldRows returns the most labels that one fold hides. Hiding more would make the copy
// less like the fit, and its estimate hardly more precise.
func (b Budget) FoldRows() int { return 10 * b.HeldOut }

// Factors reports whether equations of so many rows and columns are best factored.
func (l Limits) Factors(rows, columns int, sparse bool) bool {
	if sparse {
		return min(rows, columns) <= l.FactoredSparse
	}
	return min(rows, columns) <= l.Factored
}

// HasManyLabels reports whether the labelled rows alone can teach many rules.
func (b Budget) HasManyLabels() bool { return 2*b.Labelled >= b.Evidence }

// TriesTrees reports whether boosted trees cost so much that a trial must first show that
// they help.
func (b Budget) TriesTrees() bool { return 16*b.Labelled > b.Evidence }

// TreeRows returns the most labelled rows that boosted trees learn from.
func (b Budget) TreeRows() int { return max(8*b.Evidence, b.Rows/16) }

// Chooses reports whether so many held-out labels may change a weight of the loop. Fewer
// would not give a standard error that can be trusted.
func (l Limits) Chooses(heldOut int) bool { return heldOut >= l.Choosing }

// Conclusive reports whether so many held-out labels can rule out all but a slight gain from more work.
func (l Limits) Conclusive(heldOut int) bool { return heldOut >= 5*l.HeldOut }

// ComparesAllPairs reports whether a search among so many rows compares every pair.
// indexed says whether their missing views allow package knn's indexes.
func (l Limits) ComparesAllPairs(rows int, indexed bool) bool {
	return rows <= l.Leaf || !indexed && rows <= l.AllPairs
}
