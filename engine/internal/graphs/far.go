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
	// farBlock is the number of rows that are loaded at once.
	farBlock = 8192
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
// by the shared distance. A row that shares a view with none of them is not far.
// Sparse views are left out, since in them nearly all rows are equally far apart.
func Far(pool *compute.Pool, views preprocess.Views, rows, anchors []int32) []int32 {
	if views = slices.DeleteFunc(slices.Clone(views), (*preprocess.View).IsSparse); len(views) == 0 {
		return nil
	}
	weights := slices.Repeat([]float64{1}, len(views))
	nearest := func(rows, anchors []int32, ids []int32) []float64 {
		lists := newNearestLists(len(rows), 1)
		newPoints(views, slices.Concat(rows, anchors), weights, math.MaxInt).search(pool, lists, ids, 0, len(rows), len(rows), len(ids))
		return lists.dist
	}
	beyond := func(rows, anchors []int32, bound float64, unshared bool) (far []int32) {
		for block := range slices.Chunk(rows, farBlock) {
			for at, d := range nearest(block, anchors, compute.UpTo(len(block)+len(anchors))) {
				if d > bound && (unshared || !math.IsInf(d, 1)) {
					far = append(far, block[at])
				}
			}
		}
		return far
	}
	own := compute.UpTo(len(anchors))
	usual := slices.DeleteFunc(nearest(anchors, anchors, slices.Concat(own, own)), func(d float64) bool { return math.IsInf(d, 1) })
	if len(usual) == 0 {
		return nil
	}
	slices.Sort(usual)
	bound := max(farFactor*usual[int(usualQuantile*float64(len(usual)))], farFloor)
	return beyond(beyond(rows, compute.Sample(anchors, firstAnchors), bound, true), anchors, bound, false)
}
