package holdout

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// cutStep is the ratio of the numbers of clusters in two cuts that are tried in turn.
	cutStep = 0.75
	// fewestClusters gives each fold two. Coarser clusters tend to be the classes themselves.
	fewestClusters = 2 * budget.Folds
)

// A Shift says how the rows to predict lie farther from the labels than held-out rows do.
// It is zero if they lie as near as labelled rows do to those of other known groups.
type Shift struct {
	// Share is the share of them that do, before any clusters are held out, and Most the
	// upper end of its interval.
	Share, Most float64
	// Unmatched is the share that still does with the clusters held out, or 0 if that
	// could be chance.
	Unmatched float64
	// Views lists the views in which the rows lie farther, clearest first.
	Views []int
}

// match compares the rows to predict with labelled rows that are held out by known groups. If
// they clearly lie farther, it looks for clusters of the labelled rows that stand as far apart.
// That is nearest-neighbour distance matching (Milà and others, 2022). It returns a cluster for
// each labelled row, or nil if none match better.
func match(pool *compute.Pool, views preprocess.Views, labels *preprocess.Labels, anchors []int32, known []int) (clusters []int, shift Shift) {
	group := compute.Pick(known, anchors)
	s := newSurvey(pool, views, labels, anchors, group)
	before := s.excess(s.known)
	if !before.clear() || before.share < singleShare(labels) || pool.Ctx.Err() != nil {
		return nil, Shift{}
	}
	shift = Shift{Share: before.share, Most: min(before.share+before.scale, 1), Views: differing(pool, views, labels, anchors, group)}

	// A subject's rows usually follow each other. If stretches of rows match, they are
	// better evidence of the groups than likeness alone, which tends to split a subject.
	s.among = graphs.Distances(pool, views, anchors)
	best := s.bestCut(group, wardInOrder(finite(s.among)))
	if s.excess(s.apartBy(best.folds)).likely() {
		if free := s.bestCut(group, ward(finite(s.among))); free.mismatch < best.mismatch {
			best = free
		}
	}
	if after := s.excess(s.apartBy(best.folds)); after.likely() {
		shift.Unmatched = after.share
	}
	if best.cluster == nil {
		return nil, shift
	}
	return extend(pool, views, labels, anchors, best.cluster), shift
}

// singleShare returns the share of the classes that have one label. Their rows lie far from
// the labels for that reason alone, and the estimate allows for them as it is.
func singleShare(labels *preprocess.Labels) (share float64) {
	for _, size := range labels.ClassSize {
		if size == 1 {
			share += 1 / float64(labels.Classes())
		}
	}
	return share
}

// A cut has a cluster and a fold for each anchor.
type cut struct {
	cluster, folds []int
	mismatch       float64
}

// bestCut returns the cut of a dendrogram whose folds match best. Its clusters are nil if
// none beats the given groups, which every cut keeps whole.
func (s *survey) bestCut(group []int, merges []merge) cut {
	best := cut{folds: Deal(s.class, group, budget.Folds)}
	best.mismatch = s.mismatch(best.folds)
	anchors, sets := len(s.class), newSets(len(s.class))
	sets.joinAlike(group)
	for done, count := 0, int(cutStep*float64(anchors)); count >= fewestClusters; count = int(cutStep * float64(count)) {
		for ; done < anchors-count; done++ {
			sets.join(merges[done].a, merges[done].b)
		}
		next := cut{cluster: sets.roots()}
		if next.folds = Deal(s.class, next.cluster, budget.Folds); !s.judgesMost(next.folds) {
			continue
		}
		next.mismatch = s.mismatch(next.folds)
		if next.mismatch < best.mismatch {
			best = next
		}
	}
	return best
}

// judgesMost reports whether most anchors are of classes that lie in several folds.
func (s *survey) judgesMost(folds []int) bool {
	spread, judged := Spread(s.class, folds, len(s.nearby)), 0
	for _, c := range s.class {
		if spread[c] {
			judged++
		}
	}
	return 2*judged > len(s.class)
}

// extend gives every labelled row the cluster of the nearest anchor.
func extend(pool *compute.Pool, views preprocess.Views, labels *preprocess.Labels, anchors []int32, cluster []int) (clusters []int) {
	if len(anchors) == len(labels.Labelled) {
		return cluster
	}
	clusters = make([]int, len(labels.Labelled))
	for lo := 0; lo < len(clusters); lo += len(anchors) {
		block := labels.Labelled[lo:min(lo+len(anchors), len(clusters))]
		graphs.EachDistance(pool, views, block, anchors, func(at int, distances []float64) {
			clusters[lo+at] = cluster[slices.Index(distances, slices.Min(distances))]
		})
	}
	return clusters
}

// differing returns the views in which the rows to predict clearly lie farther than the
// anchors do from other groups, clearest first. If no view shows that alone, it returns the
// one that comes closest.
func differing(pool *compute.Pool, views preprocess.Views, labels *preprocess.Labels, anchors []int32, group []int) []int {
	excesses, order := make([]excess, len(views)), make([]int, len(views))
	for v := range views {
		s := newSurvey(pool, views[v:v+1], labels, anchors, group)
		order[v], excesses[v] = v, s.excess(s.known)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(excesses[b].share, excesses[a].share) })
	if clear := slices.DeleteFunc(slices.Clone(order), func(v int) bool { return !excesses[v].clear() }); len(clear) > 0 {
		return clear
	}
	return order[:1]
}
