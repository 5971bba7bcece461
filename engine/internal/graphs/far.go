package graphs

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// farFactor is how many times the usual squared distance from a labelled row to
	// the nearest other a row must lie from all of them to be far.
	farFactor = 4
	// usualQuantile is the share of labelled rows that lie within the usual distance.
	usualQuantile = 0.95
	// farFloor is the least squared distance that is far: half of that between two
	// random rows.
	farFloor = preprocess.ViewVariance
	// firstAnchors is the number of labelled rows that settle most rows as near.
	firstAnchors = 64
)

// Unreached returns the rows that no label can reach: none of their views is held
// by a labelled row, or by a row that shares a view with one, and so on.
func Unreached(views preprocess.Views, labels *preprocess.Labels) []int32 {
	var reached preprocess.Views
	reaches := func(i int32) bool {
		return labels.Known(i) || slices.ContainsFunc(reached, func(v *preprocess.View) bool { return v.Has(i) })
	}
	for count := -1; count < len(reached); {
		count = len(reached)
		for _, v := range views {
			if !v.Constant() && !slices.Contains(reached, v) && slices.ContainsFunc(v.Observed, reaches) {
				reached = append(reached, v)
			}
		}
	}
	return compute.Filter(labels.Unlabelled, func(i int32) bool { return !reaches(i) })
}

// Far returns those of rows that are far from every one of the labelled rows anchors
// by the shared distance. The usual distance is that between anchors of different
// groups, as for [NearestApart]. A row that shares a view with no anchor is not far.
// Sparse views are left out, since in them nearly all rows are equally far apart.
func Far(pool *compute.Pool, views preprocess.Views, rows, anchors []int32, group []int) []int32 {
	if views = slices.DeleteFunc(slices.Clone(views), (*preprocess.View).IsSparse); len(views) == 0 {
		return nil
	}
	usual := make([]float64, len(anchors))
	EachDistance(pool, views, anchors, anchors, func(at int, distances []float64) { _, usual[at] = NearestApart(at, distances, group) })
	if usual = slices.DeleteFunc(usual, func(d float64) bool { return math.IsInf(d, 1) }); len(usual) == 0 {
		return nil
	}
	slices.Sort(usual)
	return beyond(pool, views, rows, anchors, max(farFactor*usual[int(usualQuantile*float64(len(usual)))], farFloor))
}

// beyond returns those of rows whose nearest anchor lies at a finite distance above bound.
func beyond(pool *compute.Pool, views preprocess.Views, rows, anchors []int32, bound float64) (far []int32) {
	var unsettled []int32
	for at, d := range leastDistances(pool, views, rows, compute.Sample(anchors, firstAnchors)) {
		if d > bound {
			unsettled = append(unsettled, rows[at])
		}
	}
	for at, d := range leastDistances(pool, views, unsettled, anchors) {
		if d > bound && !math.IsInf(d, 1) {
			far = append(far, unsettled[at])
		}
	}
	return far
}
