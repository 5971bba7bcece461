package engine

import (
	"math"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// clearShift is the chance that the class shares differ from which a fit says so,
	// if some class's share differs by at least notableShift.
	clearShift, notableShift = 0.9, 0.05
	// A class is almost never predicted if it gets under rareShare of the rows that
	// its labels suggest, and those are at least fewestExpected.
	rareShare, fewestExpected = 0.1, 10
	// A fit beats guessing by clearLead standard errors, or by an interval notableLead higher.
	clearLead, notableLead = 2.75, 0.05
	// notableLag is how far the rules alone must clearly trail the fit for it to say so.
	notableLag = 0.02
	// A few far rows are outliers. They are worth a warning if they are a notable share of
	// the unlabelled rows, or a smaller share and many.
	notableFarShare, fewestFar = 0.05, 5
	smallerFarShare, manyFar   = 0.02, 30
)

// warnOfDistance tells of the rows that the labels say little or nothing about.
func warnOfDistance(log *trace.Log, unreached, far, unlabelled int) {
	if unreached > 0 {
		log.Warnf("no label reaches %d rows, since no labelled row has their views and no row links those to one that has; their labels are guesses, so label some of them", unreached)
	}
	if share := float64(far) / float64(max(unlabelled, 1)); far >= fewestFar && share >= notableFarShare || far >= manyFar && share >= smallerFarShare {
		log.Warnf("%d rows lie far from every labelled row, and may be of a class that has no label; they are flagged as far, with the confidence of a guess, so label some of them", far)
	}
}

// warnOfQuality tells of what looks wrong in a result. shifted is the chance that
// the class shares differ from the labelled rows'.
func warnOfQuality(log *trace.Log, r *Result, data *preprocess.Data, labels *preprocess.Labels, classes []string, shifted float64) {
	if !r.Model.Calibrated() {
		log.Warnf("confidence is uncalibrated: it is the top score, not a chance of being right")
	}
	if e := r.Estimate; e != nil && !e.beatsGuessing() {
		log.Warnf("the fit may be no better than guessing: held-out accuracy is %.2f (%.2f to %.2f), and always guessing the largest class gives %.2f",
			e.Accuracy.Value, e.Accuracy.Low, e.Accuracy.High, e.LargestClass)
	}
	if e := r.Estimate; e != nil && e.NewRows.High < e.Accuracy.Value-notableLag {
		remedy := `raising the setting "rules" may close the gap`
		if r.TreeShare > 0 { // a number of rules would turn the trees off
			remedy = "to close the gap, put new rows into the fit as unlabelled ones"
		}
		log.Warnf("the graph labels these rows better than the saved rules will label new ones: held-out accuracy is %.2f, and %.2f by the rules alone; %s",
			e.Accuracy.Value, e.NewRows.Value, remedy)
	}
	predicted, widest, gap := make([]float64, len(classes)), 0, 0.0
	for _, i := range labels.Unlabelled {
		predicted[r.Labels[data.Source[i]]]++
	}
	for c, size := range labels.ClassSize {
		share := size / compute.Sum(labels.ClassSize)
		if expected := share * float64(len(labels.Unlabelled)); expected >= fewestExpected && predicted[c] < rareShare*expected {
			log.Warnf("class %q is almost never predicted: it has %.0f of the %d labels, and is given to %.0f of the %d other rows",
				classes[c], size, len(labels.Labelled), predicted[c], len(labels.Unlabelled))
		}
		if d := math.Abs(r.Shares[c] - share); d > gap {
			widest, gap = c, d
		}
	}
	if shifted >= clearShift && gap >= notableShift {
		log.Warnf("the class shares of the unlabelled rows differ from the labelled rows', and were estimated: %q has %.0f%% of the labels but about %.0f%% of the rest; the setting \"prior\" fixes them",
			classes[widest], 100*labels.ClassSize[widest]/compute.Sum(labels.ClassSize), 100*r.Shares[widest])
	}
}

// beatsGuessing reports whether the held-out classes depend on the true ones: whether
// their mean recall lies clearly above that of any guess. Accuracy would
// not do, since a useful fit of skewed classes can hardly pass the largest's share.
func (e *Estimate) beatsGuessing() bool {
	var classes, total, inverses float64
	for c, row := range e.Confusion {
		n := 0
		for _, count := range row {
			n += count
		}
		if n > 0 {
			classes, total, inverses = classes+1, total+e.Recall[c].Value, inverses+1/float64(n)
		}
	}
	return classes < 2 || e.Accuracy.Low > e.LargestClass+notableLead || total-1 > clearLead*math.Sqrt(inverses*(classes-1))/classes
}
