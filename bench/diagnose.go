package bench

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/bench/internal/baseline"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/viewrows"
)

const (
	// With heldOutFolds folds, each fit keeps three quarters of the unlabelled rows, and each
	// row is held out once.
	heldOutFolds = 4
	// confidenceBins is the usual number of equal-width bins in a calibration error.
	confidenceBins = 10
)

// A Diagnosis measures what a fit gives besides the labels of its own rows.
type Diagnosis struct {
	// Inside is the accuracy on unlabelled rows inside a fit, and HeldOut that of
	// its model on rows kept out of it. Each quarter of the hidden rows is kept
	// out in turn, so both cover the same rows.
	Inside  float64 `json:"inside"`
	HeldOut float64 `json:"held_out"`

	// Calibrated is [engine.Model.Calibrated] for the fit of all rows.
	Calibrated bool `json:"calibrated"`
	// Gaps has, for each tenth of the range of confidence, the sum of confidence
	// minus correctness over its hidden rows, divided by the number of all hidden
	// rows. Their absolute values sum to the expected calibration error.
	Gaps []float64 `json:"gaps"`

	// Cells counts the removed cells of features that are not constant. Imputed is
	// the root mean square error of the fit's values for them, in standard
	// deviations of each feature, and MeanImputed that of the feature's mean.
	Cells       int     `json:"cells"`
	Imputed     float64 `json:"imputed"`
	MeanImputed float64 `json:"mean_imputed"`
}

// Diagnose fits the split five times to make its [Diagnosis].
func (s *Split) Diagnose(ctx context.Context, options engine.Options) (*Diagnosis, error) {
	if len(s.hidden) < 2 {
		return nil, errors.New("holding rows out needs two hidden labels")
	}
	d := new(Diagnosis)
	var err error
	if d.Inside, d.HeldOut, err = s.holdOut(ctx, options); err != nil {
		return nil, err
	}
	options.Impute = s.complete != nil
	result, err := engine.Fit(ctx, s.Views, s.Labels, s.withGroups(options, nil))
	if err != nil {
		return nil, err
	}
	d.Calibrated, d.Gaps = result.Model.Calibrated(), s.calibrationGaps(&result.Prediction)
	d.Cells, d.Imputed, d.MeanImputed = s.imputationErrors(result.Imputed)
	return d, nil
}

func (s *Split) holdOut(ctx context.Context, options engine.Options) (inside, outside float64, err error) {
	folds := min(heldOutFolds, len(s.hidden))
	var labelled []int
	for i, label := range s.Labels {
		if label != engine.NoLabel {
			labelled = append(labelled, i)
		}
	}
	for fold := range folds {
		lo, hi := fold*len(s.hidden)/folds, (fold+1)*len(s.hidden)/folds // hidden is in random order
		out, in := s.hidden[lo:hi], slices.Concat(s.hidden[:lo], s.hidden[hi:], labelled)
		labels := make([]int, len(in))
		for at, i := range in {
			labels[at] = s.Labels[i]
		}
		result, err := engine.Fit(ctx, s.rows(in), labels, s.withGroups(options, in))
		if err != nil {
			return 0, 0, err
		}
		var views []engine.View
		for v, x := range s.rows(out) {
			views = append(views, engine.View{Name: result.Model.Names().Views[v], X: x})
		}
		predicted, err := result.Model.Predict(ctx, views, options.Threads)
		if err != nil {
			return 0, 0, err
		}
		inside += s.countRight(in[:len(in)-len(labelled)], result.Labels)
		outside += s.countRight(out, predicted.Labels)
	}
	return inside / float64((folds-1)*len(s.hidden)), outside / float64(len(s.hidden)), nil
}

// rows returns a copy of the views with only the listed rows.
func (s *Split) rows(list []int) []mat.Matrix {
	views := make([]mat.Matrix, len(s.Views))
	for v, x := range s.Views {
		views[v] = viewrows.Take(x, list)
	}
	return views
}

// countRight compares predicted[at] with the true label of rows[at].
func (s *Split) countRight(rows, predicted []int) (right float64) {
	for at, i := range rows {
		if predicted[at] == s.truth[i] {
			right++
		}
	}
	return right
}

func (s *Split) calibrationGaps(p *engine.Prediction) []float64 {
	gaps := make([]float64, confidenceBins)
	for _, i := range s.hidden {
		gap := p.Confidence[i]
		if p.Labels[i] == s.truth[i] {
			gap--
		}
		gaps[min(int(p.Confidence[i]*confidenceBins), confidenceBins-1)] += gap / float64(len(s.hidden))
	}
	return gaps
}

func (s *Split) imputationErrors(imputed []*mat.Dense) (cells int, fitted, byMean float64) {
	for v, x := range imputed {
		complete, holed := viewrows.Dense(s.complete[v]), viewrows.Dense(s.Views[v])
		for j := range x.RawMatrix().Cols {
			truth, seen := mat.Col(nil, j, complete), mat.Col(nil, j, holed)
			all, observed := numbers(truth), numbers(seen)
			if len(observed) == 0 || slices.Min(all) == slices.Max(all) {
				continue
			}
			unit := baseline.Unit(all)
			mean, spread := stat.Mean(baseline.Divide(observed, unit), nil), stat.PopStdDev(baseline.Divide(all, unit), nil)
			for i, value := range truth {
				if isNumber(value) && !isNumber(seen[i]) {
					off, meanOff := (x.At(i, j)/unit-value/unit)/spread, (mean-value/unit)/spread
					cells, fitted, byMean = cells+1, fitted+off*off, byMean+meanOff*meanOff
				}
			}
		}
	}
	n := float64(max(cells, 1))
	return cells, math.Sqrt(fitted / n), math.Sqrt(byMean / n)
}

func numbers(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}
