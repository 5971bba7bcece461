package engine_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// A plateStudy has one view of rows in two classes and several batches.
type plateStudy struct {
	x                      *mat.Dense
	truth, labels, batches []int
}

// A plate is a batch: its rows, how many of the first have labels, the share of class 1,
// and the standard deviation of its offsets.
type plate struct {
	rows, labelled int
	share, offset  float64
}

// newPlateStudy draws unit noise about class means that differ by gap in every feature.
func newPlateStudy(seed uint64, features int, gap float64, plates ...plate) *plateStudy {
	random, s := rand.New(rand.NewPCG(seed, 7)), new(plateStudy)
	var values []float64
	for number, p := range plates {
		offsets := make([]float64, features)
		for j := range offsets {
			offsets[j] = p.offset * random.NormFloat64()
		}
		for i := range p.rows {
			class, label := 0, engine.NoLabel
			if random.Float64() < p.share {
				class = 1
			}
			if i < p.labelled {
				label = class
			}
			s.truth, s.labels, s.batches = append(s.truth, class), append(s.labels, label), append(s.batches, number)
			for _, offset := range offsets {
				values = append(values, gap*float64(class)+offset+random.NormFloat64())
			}
		}
	}
	s.x = mat.NewDense(len(s.truth), features, values)
	return s
}

func (s *plateStudy) fit(t *testing.T, options engine.Options) *engine.Result {
	t.Helper()
	r, err := engine.Fit(t.Context(), []mat.Matrix{s.x}, s.labels, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (s *plateStudy) told() engine.Options { return engine.Options{Batches: s.batches} }

func (s *plateStudy) views() []engine.View { return []engine.View{{Name: "view1", X: s.x}} }

// accuracy is that of the labels given to the unlabelled rows.
func (s *plateStudy) accuracy(labels []int) float64 {
	right, rows := 0.0, 0.0
	for i, label := range labels {
		if s.labels[i] == engine.NoLabel {
			if rows++; label == s.truth[i] {
				right++
			}
		}
	}
	return right / rows
}

func mentions(warnings []string, text string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, text) })
}

func driftedPlates() *plateStudy {
	return newPlateStudy(1, 16, 1.2, plate{150, 100, 0.5, 0}, plate{150, 0, 0.2, 4}, plate{150, 0, 0.8, 4}, plate{150, 0, 0.5, 4})
}

func TestBatchEffectsAreRemoved(t *testing.T) {
	s := driftedPlates()
	plain, told := s.fit(t, engine.Options{}), s.fit(t, s.told())
	if before, after := s.accuracy(plain.Labels), s.accuracy(told.Labels); before > 0.85 || after < 0.95 {
		t.Errorf("accuracy is %.2f without the batches, and %.2f with them", before, after)
	}
	if v := told.Alignment.Views[0]; plain.Alignment != nil || v.Batches != 3 || v.Offset < 2 || v.Offset > 6 || !mentions(told.Warnings, `view "view1" was aligned`) {
		t.Errorf("the alignment is %+v, and the warnings are %q", v, told.Warnings)
	}

	// The alignment labels further rows of these batches, and the model alone the labelled batch's.
	aligned, err := told.Alignment.Predict(t.Context(), s.views(), s.batches, 0)
	if err != nil || s.accuracy(aligned.Labels) < 0.95 {
		t.Fatalf("the alignment's accuracy is %.2f (%v)", s.accuracy(aligned.Labels), err)
	}
	alone, err := told.Model.Predict(t.Context(), s.views(), 0)
	if err != nil || !slices.Equal(alone.Confidence[:150], aligned.Confidence[:150]) {
		t.Errorf("the model treats the labelled batch otherwise than the alignment does (%v)", err)
	}
}

func TestUnevenBatchesAreLeftAlone(t *testing.T) {
	changed := 0
	for seed := range uint64(10) {
		s := newPlateStudy(seed, 8, 0.6, plate{500, 500, 0.5, 0}, plate{500, 0, 0.05, 0}, plate{500, 0, 0.9, 0})
		changed += s.fit(t, s.told()).Alignment.Views[0].Batches
	}
	if changed > 2 {
		t.Errorf("%d of 20 batches without an effect were corrected", changed)
	}
}

func TestGainsAreRemoved(t *testing.T) {
	s := newPlateStudy(2, 8, 3, plate{200, 200, 0.5, 0}, plate{200, 0, 0.5, 0})
	s.x.Apply(func(i, j int, v float64) float64 { return v * []float64{1, 0.6 + float64(j%2)}[s.batches[i]] }, s.x)
	twin := newPlateStudy(2, 8, 3, plate{200, 200, 0.5, 0}, plate{200, 0, 0.5, 0})
	r := s.fit(t, s.told())
	got, err := r.Alignment.Predict(t.Context(), s.views(), s.batches, 0)
	want, _ := r.Model.Predict(t.Context(), twin.views(), 0)
	if err != nil || !slices.Equal(got.Labels, want.Labels) || r.Alignment.Views[0].Batches != 1 {
		t.Errorf("the aligned rows are not labelled as they are without the gains: %+v (%v)", r.Alignment.Views, err)
	}
}

func TestConfoundingIsWarnedOf(t *testing.T) {
	for _, c := range []struct {
		share            float64
		warned, examined bool
	}{{0.3, false, true}, {0.1, true, true}, {0, true, false}} {
		s := newPlateStudy(3, 30, 0.8, plate{200, 80, c.share, 1}, plate{200, 80, 1 - c.share, 1})
		r := s.fit(t, s.told())
		if mentions(r.Warnings, "confounded") != c.warned || r.Alignment.Views[0].Examined != c.examined || s.accuracy(r.Labels) < 0.9 {
			t.Errorf("share %v: accuracy %.2f, %+v, warnings %q", c.share, s.accuracy(r.Labels), r.Alignment.Views, r.Warnings)
		}
	}
}

// The removal reads labels that the folds then hold out, so on noise it could flatter them.
func TestRemovalDoesNotFlatterNoise(t *testing.T) {
	for name, plates := range map[string][]plate{
		"confounded":    {{60, 40, 0.15, 1}, {60, 40, 0.85, 1}},
		"small batches": slices.Repeat([]plate{{12, 8, 0.5, 1}}, 10),
		"new batches":   append(slices.Repeat([]plate{{20, 20, 0.25, 1}, {20, 20, 0.75, 1}}, 2), plate{40, 0, 0.5, 1}),
	} {
		const draws = 12
		mean := 0.0
		for seed := range uint64(draws) {
			s := newPlateStudy(seed, 200, 0, plates...)
			mean += s.fit(t, s.told()).Estimate.Accuracy.Value / draws
		}
		if mean > 0.56 {
			t.Errorf("%s: the mean estimate on noise is %.2f", name, mean)
		}
	}
}

func TestRemovalLeavesTheProblemAsItWas(t *testing.T) {
	s := driftedPlates()
	s.x.Set(200, 3, math.NaN())
	s.batches[201] = -1
	for _, graph := range []string{"fused", "views"} {
		options := s.told()
		options.Graph, options.Threads = graph, 1
		problem, err := engine.Prepare(t.Context(), []mat.Matrix{s.x}, options)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := problem.Fit(t.Context(), s.truth, options.Settings); err != nil {
			t.Fatal(err)
		}
		second, err := problem.Fit(t.Context(), s.labels, options.Settings)
		if options.Threads = 3; err != nil || !reflect.DeepEqual(second.Prediction, s.fit(t, options).Prediction) {
			t.Errorf("graph %s: a second fit on one thread differs from a first on three (%v)", graph, err)
		}
	}
}

func TestSavedModelAlignsNewBatches(t *testing.T) {
	var file bytes.Buffer
	if err := newPlateStudy(4, 16, 1.2, plate{300, 100, 0.5, 0}).fit(t, engine.Options{}).Model.Save(&file); err != nil {
		t.Fatal(err)
	}
	m, err := engine.Load(&file)
	if err != nil {
		t.Fatal(err)
	}
	// The second batch lies far beyond the limits at which the model clips.
	s := newPlateStudy(5, 16, 1.2, plate{200, 0, 0.2, 3}, plate{200, 0, 0.7, 15}, plate{200, 0, 0.9, 0})
	a, err := m.Align(t.Context(), s.views(), s.batches, 0)
	if err != nil {
		t.Fatal(err)
	}
	plain, _ := m.Predict(t.Context(), s.views(), 0)
	aligned, err := a.Predict(t.Context(), s.views(), s.batches, 0)
	if err != nil || s.accuracy(plain.Labels) > 0.9 || s.accuracy(aligned.Labels) < 0.95 || a.Views[0].Batches != 2 {
		t.Errorf("accuracy is %.2f, and %.2f after %+v (%v)", s.accuracy(plain.Labels), s.accuracy(aligned.Labels), a.Views, err)
	}
	if far := len(slices.DeleteFunc(aligned.Far, func(far bool) bool { return !far })); far > 10 {
		t.Errorf("%d aligned rows are far", far)
	}

	if _, err := m.Align(t.Context(), s.views(), []int{0}, 0); err == nil || !strings.Contains(err.Error(), "600 rows, but 1 batches") {
		t.Errorf("too few batches: %v", err)
	}
	s.x.Set(5, 5, math.Inf(1))
	if _, err := m.Align(t.Context(), s.views(), nil, 0); err == nil || !strings.Contains(err.Error(), "infinite") {
		t.Errorf("an infinite value: %v", err)
	}
}

func TestSparseViewsAreNotAligned(t *testing.T) {
	s := driftedPlates()
	s.x.Apply(func(_, _ int, v float64) float64 { return max(math.Round(v), 0) }, s.x)
	options := s.told()
	options.Transforms.Sparse = "on"
	r := s.fit(t, options)
	if !mentions(r.Warnings, `view "view1" was not aligned`) {
		t.Errorf("the warnings are %q", r.Warnings)
	}
	if _, err := r.Model.Align(t.Context(), s.views(), nil, 0); err == nil || !strings.Contains(err.Error(), "sparse") {
		t.Errorf("aligning gave %v", err)
	}
}
