package model_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// blobs are rows around a point per class, in units that differ by feature.
type blobs struct {
	views []engine.View
	truth []int
}

// newBlobs draws rows. Every seed has the same classes.
func newBlobs(seed uint64, rows, classes int, widths ...int) blobs {
	shape, noise := rand.New(rand.NewPCG(1, 1)), rand.New(rand.NewPCG(seed, 2))
	b := blobs{truth: make([]int, rows)}
	for v, d := range widths {
		x := mat.NewDense(rows, d, nil)
		for j := range d {
			unit, place := math.Pow(10, float64(j%4-1)), shape.Perm(classes)
			for i := range rows {
				b.truth[i] = i % classes
				x.Set(i, j, unit*(20+3*float64(place[i%classes])+noise.NormFloat64()))
			}
		}
		b.views = append(b.views, engine.View{Name: fmt.Sprint("view", v+1), X: x})
	}
	return b
}

func (b blobs) x(view int) *mat.Dense { return b.views[view].X.(*mat.Dense) }

func (b blobs) fill(view, row int, value float64) {
	b.x(view).SetRow(row, slices.Repeat([]float64{value}, b.x(view).RawMatrix().Cols))
}

// withGaps takes a view from every fourth row, and a cell from every seventh.
func (b blobs) withGaps() blobs {
	for i := range b.truth {
		if i%4 == 1 {
			b.fill(i/4%len(b.views), i, math.NaN())
		} else if i%7 == 2 {
			b.x(0).Set(i, 1, math.NaN())
		}
	}
	return b
}

func (b blobs) slice(lo, hi int) []engine.View {
	views := slices.Clone(b.views)
	for v := range views {
		views[v].X = b.x(v).Slice(lo, hi, 0, b.x(v).RawMatrix().Cols)
	}
	return views
}

// fit learns from the labels of the first half of the rows.
func (b blobs) fit(t testing.TB, options engine.Options) *engine.Model {
	t.Helper()
	labels := slices.Clone(b.truth)
	for i := len(labels) / 2; i < len(labels); i++ {
		labels[i] = engine.NoLabel
	}
	var views []mat.Matrix
	for _, v := range b.views {
		views = append(views, v.X)
	}
	result, err := engine.Fit(context.Background(), views, labels, options)
	if err != nil {
		t.Fatal(err)
	}
	return result.Model
}

func blobRows(seed uint64, rows int) blobs { return newBlobs(seed, rows, 3, 4, 3, 5) }

func blobModel(t testing.TB, settings engine.Settings) *engine.Model {
	t.Helper()
	return blobRows(0, 240).withGaps().fit(t, engine.Options{Settings: settings})
}

// blobSettings give models of every structure.
func blobSettings() map[string]engine.Settings {
	return map[string]engine.Settings{
		"default":   {},
		"paper":     {Preset: "paper"},
		"joined":    {Rules: 5, Joined: "on"},
		"clipped":   {Rules: 3, Scaling: "clipped", Joined: "on"},
		"shared":    {Rules: 2, Scaling: "shared", Power: 3},
		"one rule":  {Rules: 1, Prior: "off"},
		"best view": {Rules: 4, Beta2: new(0.0)},
		"wide sets": {Rules: 4, Width: 1e12},
	}
}

// forBlobModels runs a subtest on a model of each structure.
func forBlobModels(t *testing.T, test func(t *testing.T, m *engine.Model)) {
	for name, settings := range blobSettings() {
		t.Run(name, func(t *testing.T) { test(t, blobModel(t, settings)) })
	}
}

// blobPredict predicts, and checks what holds for every prediction.
func blobPredict(t testing.TB, m *engine.Model, views []engine.View, threads int) *engine.Prediction {
	t.Helper()
	p, err := m.Predict(context.Background(), views, threads)
	if err != nil {
		t.Fatal(err)
	}
	for i, label := range p.Labels {
		scores, total := p.Scores.RawRowView(i), 1.0
		if label == engine.NoLabel {
			total = 0
		}
		if !(math.Abs(compute.Sum(scores)-total) < 1e-12 && slices.Min(scores) >= 0 && p.Confidence[i] >= 0 && p.Confidence[i] <= total) ||
			label != engine.NoLabel && scores[label] != slices.Max(scores) {
			t.Fatalf("row %d has label %d, scores %v and confidence %v", i, label, scores, p.Confidence[i])
		}
	}
	return p
}

func TestPredictFromEverySubsetOfViews(t *testing.T) {
	m, rows := blobModel(t, engine.Settings{Joined: "on"}), blobRows(1, 300)
	for subset := 1; subset < 1<<len(rows.views); subset++ {
		var given []engine.View
		blanked := blobRows(1, 300)
		for v, view := range slices.Backward(rows.views) {
			if subset>>v&1 == 1 {
				given = append(given, view)
			} else {
				blanked.x(v).Scale(math.NaN(), view.X)
			}
		}
		p, right := blobPredict(t, m, given, 0), 0
		for i, label := range p.Labels {
			if label == rows.truth[i] {
				right++
			}
		}
		if right < 270 {
			t.Errorf("views %03b: %d of 300 rows are right", subset, right)
		}
		if !reflect.DeepEqual(p, blobPredict(t, m, blanked.views, 0)) {
			t.Errorf("views %03b: a view left out differs from a view of NaN", subset)
		}
	}
}

func TestPredictLeavesOnlyRowsWithNoViewUnlabelled(t *testing.T) {
	forBlobModels(t, func(t *testing.T, m *engine.Model) {
		rows := blobRows(1, 4) // row v has view v alone
		for v := range rows.views {
			for i := range rows.truth {
				if i != v {
					rows.fill(v, i, math.NaN())
				}
			}
		}
		if p := blobPredict(t, m, rows.views, 0); slices.Index(p.Labels, engine.NoLabel) != 3 || p.Far[3] {
			t.Errorf("labels %v, far %v", p.Labels, p.Far)
		}
	})
}

func TestPredictMatchesColumnsByName(t *testing.T) {
	forBlobModels(t, func(t *testing.T, m *engine.Model) {
		rows := blobRows(1, 30).withGaps()
		rows.x(1).Set(0, 0, 1e9)
		want := blobPredict(t, m, rows.views, 0)
		turned := mat.NewDense(3, 30, nil) // given transposed, so that it is not dense
		for j, from := range []int{2, 0, 1} {
			turned.SetRow(j, mat.Col(nil, from, rows.x(1)))
		}
		rows.views[1] = engine.View{Name: "view2", Features: []string{"x3", "x1", "x2"}, X: turned.T()}
		if !reflect.DeepEqual(blobPredict(t, m, rows.views, 0), want) {
			t.Error("the order of columns changes the prediction")
		}
	})
}

func TestPredictRefusesMismatches(t *testing.T) {
	x := func(rows, cols int) *mat.Dense { return mat.NewDense(rows, cols, nil) }
	infinite := mat.NewDense(2, 3, []float64{1, 2, 3, math.Inf(-1), 5, 6})
	for _, scaling := range []string{"zscore", "clipped"} {
		m := blobModel(t, engine.Settings{Scaling: scaling})
		for want, views := range map[string][]engine.View{
			`no view is given`: {{Name: "view1", X: (*mat.Dense)(nil)}},
			`no view "sound"; its views are ["view1" "view2"`:  {{Name: "sound", X: x(2, 3)}},
			`view "view2" is given twice`:                      {{Name: "view2", X: x(2, 3)}, {Name: "view2", X: x(2, 3)}},
			`view "view2" has no rows`:                         {{Name: "view2", X: new(mat.Dense)}},
			`view "view2" has 3 rows`:                          {{Name: "view1", X: x(2, 4)}, {Name: "view2", X: x(3, 3)}},
			`view "view2" has 4 columns but the model has 3`:   {{Name: "view2", X: x(2, 4)}},
			`view "view2" has 3 columns but 1 feature names`:   {{Name: "view2", Features: []string{"x1"}, X: x(2, 3)}},
			`view "view2" lacks the model's column "x2"`:       {{Name: "view2", Features: []string{"x1", "X2", "x3"}, X: x(2, 3)}},
			`view "view2" has a column "age" that the model`:   {{Name: "view2", Features: []string{"x1", "age", "x2", "x3"}, X: x(2, 4)}},
			`view "view2" has two columns named "x1"`:          {{Name: "view2", Features: []string{"x1", "x1", "x3"}, X: x(2, 3)}},
			`"view2", row 1 (from 0), feature "x3": the value`: {{Name: "view2", Features: []string{"x3", "x1", "x2"}, X: infinite}},
		} {
			if _, err := m.Predict(t.Context(), views, 0); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v; want %s", err, want)
			}
		}
	}
	if _, err := new(engine.Model).Predict(t.Context(), nil, 0); !errors.Is(err, model.ErrEmpty) {
		t.Errorf("an empty model gives %v", err)
	}
}

func TestPredictFlagsFarRows(t *testing.T) {
	forBlobModels(t, func(t *testing.T, m *engine.Model) {
		if slices.Contains(blobPredict(t, m, blobRows(0, 240).withGaps().views, 0).Far, true) {
			t.Error("a training row is far")
		}
		for _, value := range []float64{1e5, -1e12, 1e300, -math.MaxFloat64} {
			rows := blobRows(0, 240)
			rows.fill(2, 0, value)
			rows.x(0).Set(2, 3, value*0.99)
			if far := blobPredict(t, m, rows.slice(0, 4), 0).Far; !slices.Equal(far, []bool{true, false, true, false}) {
				t.Errorf("with %v in rows 0 and 2, far is %v", value, far)
			}
		}
	})
}

func TestPredictIgnoresBatchesThreadsAndOtherCallers(t *testing.T) {
	const n = 700
	rows := blobRows(1, n).withGaps()
	rows.fill(0, 5, 1e300)
	tolerance := 0.0
	if blas.Backend() == "openblas" {
		tolerance = 1e-9
	}
	var callers sync.WaitGroup
	for _, settings := range blobSettings() { // different models share pooled scratch space
		m := blobModel(t, settings)
		whole := blobPredict(t, m, rows.views, 1)
		for threads, batch := range []int{1, 7, 193, n} {
			callers.Go(func() {
				for lo := 0; lo < n; lo += batch {
					hi := min(lo+batch, n)
					p, err := m.Predict(t.Context(), rows.slice(lo, hi), threads)
					if err != nil || !slices.Equal(p.Labels, whole.Labels[lo:hi]) || !slices.Equal(p.Far, whole.Far[lo:hi]) ||
						!blobsClose(p.Confidence, whole.Confidence[lo:hi], tolerance) ||
						!blobsClose(p.Scores.RawMatrix().Data, compute.Span(whole.Scores.RawMatrix(), lo, hi), tolerance) {
						t.Errorf("rows %d to %d differ on %d threads (error %v)", lo, hi, threads, err)
						return
					}
				}
			})
		}
	}
	callers.Wait()
}

func blobsClose(a, b []float64, tolerance float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= tolerance })
}

func TestPredictStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := blobModel(t, engine.Settings{}).Predict(ctx, blobRows(1, 9).views, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkPredict(b *testing.B) {
	const rows, classes = 100_000, 10
	views := newBlobs(1, rows, classes, 32, 32, 32).views
	for _, joined := range []string{"off", "on"} {
		m := newBlobs(0, 1000, classes, 32, 32, 32).fit(b, engine.Options{Settings: engine.Settings{Rules: 4, Joined: joined}})
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("joined=%s/threads=%d", joined, threads), func(b *testing.B) {
				for b.Loop() {
					if _, err := m.Predict(b.Context(), views, threads); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(rows*b.N)/b.Elapsed().Seconds(), "rows/s")
			})
		}
	}
}
