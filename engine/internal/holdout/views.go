package holdout

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// worths returns the accuracy that each view adds to the vote of the others, on the judged
// rows of the evidence, which have the given classes and weights.
func (ev *Evidence) worths(judged []int32, class []int, weights []float64) (worths []float64) {
	accuracy := func(predicted []int) (right float64) {
		for n, at := range judged {
			if predicted[at] == class[n] {
				right += weights[n]
			}
		}
		return right
	}
	for _, without := range ev.Without {
		worths = append(worths, accuracy(ev.AllViews)-accuracy(without))
	}
	return worths
}

// lackingLoss returns the accuracy that is lost because unlabelled rows lack views clearly
// more often than labelled rows do, given what each view is worth.
func lackingLoss(views preprocess.Views, labels *preprocess.Labels, worths []float64) (loss float64) {
	if len(labels.Unlabelled) == 0 {
		return 0
	}
	for v, worth := range worths {
		labelled, all := float64(len(compute.Filter(labels.Labelled, views[v].Has))), float64(len(labels.Labelled))
		others := (float64(len(views[v].Observed)) - labelled) / float64(len(labels.Unlabelled))
		if others < wilson(labelled/all, all).Low {
			loss += (1 - others*all/labelled) * max(worth, 0)
		}
	}
	return loss
}
