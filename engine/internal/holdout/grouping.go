package holdout

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/grouping"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A Grouping says which labelled rows must be held out together, so that they stand to
// the other labels as the rows to predict do, and how far that could be done.
type Grouping struct {
	// Group has a number for each row, as for [Deal]. It is nil if every row stands alone.
	Group []int
	// Told counts the subjects or batches that are kept whole, and Clusters the groups that
	// were found from the distances between rows.
	Told, Clusters int
	// Lone says that all labels are of one subject or batch, and most rows to predict of
	// others. No fold can then stand for those.
	Lone bool
	// Familiar is the share of the rows to predict whose subjects have labels. They are
	// easier than any held-out row.
	Familiar float64
	// Copies is the number of labelled rows that repeat another, if that is notable.
	Copies int
	Shift  Shift
}

// Dependent returns Group if rows are alike within their groups by design, so that
// leaving out one row at a time would flatter a fit, and nil if not.
func (g *Grouping) Dependent() []int {
	if g.Told+g.Clusters+g.Copies == 0 {
		return nil
	}
	return g.Group
}

// Shifted reports whether the rows to predict differ from the labelled ones by more than the
// told groups do from each other, or may do.
func (g *Grouping) Shifted() bool { return g.Lone || g.Shift.Share > 0 }

// LikelyShares returns a guess at the class shares of rows that differ from the labelled
// ones, or nil if they are drawn alike. Their shares cannot be estimated, since a shift in
// the features looks like one in the classes. Other subjects are taken to have the labels'
// shares. Rows that lie farther away are taken to be halfway from those to equal ones.
func (g *Grouping) LikelyShares(labels *preprocess.Labels) []float64 {
	if g.Told == 0 && !g.Shifted() {
		return nil
	}
	shares := slices.Clone(labels.ClassSize)
	compute.Scale(shares, 1/compute.Sum(shares))
	if g.Shifted() {
		blas.Axpy(1, assess.EqualShares(labels.ClassSize).Mean, shares)
		compute.Scale(shares, 0.5)
	}
	return shares
}

// NewGrouping groups the labelled rows. subjects and batches have a number for each row,
// which is negative if unknown, or are nil. anchors are the labelled rows that distances
// are measured to, ascending.
func NewGrouping(pool *compute.Pool, views preprocess.Views, labels *preprocess.Labels, anchors []int32, subjects, batches []int) *Grouping {
	g, sets := new(Grouping), newSets(len(labels.Labelled))
	told := Told(labels.Class, subjects, batches)
	if count := distinct(told, labels.Labelled); count > 1 {
		g.Told, g.Familiar = count, familiar(labels.Class, subjects)
		sets.joinAlike(compute.Pick(told, labels.Labelled))
	} else if count == 1 {
		g.Lone = len(labels.Unlabelled) > 0 && familiar(labels.Class, told) <= 0.5
	}
	copies, notable := findCopies(pool, views, labels)
	joined := slices.Clone(sets)
	// Rows that repeat across many subjects would chain them all into one group.
	if joined.joinAlike(copies); 2*len(members(len(joined), joined.roots())) > g.Told {
		sets, g.Copies = joined, notable
	}

	g.Group = sets.groups(labels)
	var clusters []int
	if clusters, g.Shift = match(pool, views, labels, anchors, g.Group); clusters != nil {
		sets.joinAlike(clusters)
		g.Group = sets.groups(labels)
		g.Clusters = distinct(g.Group, labels.Labelled)
	}
	return g
}

// distinct counts the groups that some rows are in. A row of no group counts as one.
func distinct(group []int, rows []int32) int {
	if group == nil {
		return 0
	}
	return len(members(len(rows), compute.Pick(group, rows)))
}

// Told returns the group of each row by the subjects and batches that the user gave, or nil if
// there is none. class is negative where it is unknown. Batches count only if most rows to
// predict are in batches with no label, since only then is a held-out batch like them.
func Told(class, subjects, batches []int) []int {
	if familiar(class, batches) > 0.5 {
		batches = nil
	}
	groups, _ := grouping.Groups(subjects, batches)
	return groups
}

// familiar returns the share of the unlabelled rows whose group has a label.
func familiar(class, group []int) float64 {
	labelled := make(map[int]bool)
	for i, g := range group {
		labelled[g] = labelled[g] || class[i] >= 0 && g >= 0
	}
	var shared, unlabelled float64
	for i, g := range group {
		if class[i] < 0 {
			if unlabelled++; labelled[g] {
				shared++
			}
		}
	}
	return shared / max(unlabelled, 1)
}
