package holdout

import (
	"slices"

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
	// Subjects, Batches and Clusters count the groups of each kind that are kept whole.
	// Clusters are found from the distances between rows.
	Subjects, Batches, Clusters int
	// Copies is the number of labelled rows that repeat another, if that is notable.
	Copies int
	Shift  Shift
}

// Dependent returns Group if rows are alike within their groups by design, so that
// leaving out one row at a time would flatter a fit, and nil if not.
func (g *Grouping) Dependent() []int {
	if g.Subjects+g.Batches+g.Clusters+g.Copies == 0 {
		return nil
	}
	return g.Group
}

// LikelyShares returns a guess at the class shares of rows that differ from the labelled
// ones, or nil if they are drawn alike. Their shares cannot be estimated, since a shift in
// the features looks like one in the classes. Other subjects are taken to have the labels'
// shares. Rows that lie farther away are taken to be halfway from those to equal ones.
func (g *Grouping) LikelyShares(labels *preprocess.Labels) []float64 {
	if g.Subjects+g.Batches == 0 && g.Shift.Share == 0 {
		return nil
	}
	shares := slices.Clone(labels.ClassSize)
	compute.Scale(shares, 1/compute.Sum(shares))
	if g.Shift.Share > 0 {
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
	if count := distinct(subjects, labels.Labelled); count > 1 {
		g.Subjects = count
		sets.joinAlike(compute.Pick(subjects, labels.Labelled))
	}
	if count := distinct(batches, labels.Labelled); count > 1 && mostlyElsewhere(batches, labels) {
		g.Batches = count
		sets.joinAlike(compute.Pick(batches, labels.Labelled))
	}
	var copies []int
	copies, g.Copies = findCopies(pool, views, labels)
	sets.joinAlike(copies)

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

// mostlyElsewhere reports whether most unlabelled rows, if there are any, are in batches
// that have no label. If they share the labels' batches, so should the held-out rows.
func mostlyElsewhere(batches []int, labels *preprocess.Labels) bool {
	labelled := make(map[int]bool)
	for _, i := range labels.Labelled {
		labelled[batches[i]] = batches[i] >= 0
	}
	shared := compute.Filter(labels.Unlabelled, func(i int32) bool { return labelled[batches[i]] })
	return 2*len(shared) <= len(labels.Unlabelled)
}
