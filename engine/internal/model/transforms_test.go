package model_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// awkwardRows has a view for each transform: words, signed sparse values, counts at
// several depths, a detection limit, and heavy tails with sentinels.
func awkwardRows(seed uint64, rows int) blobs {
	b, random := newBlobs(seed, rows, 3, 60, 260, 24, 8, 4), rand.New(rand.NewPCG(seed, 3))
	for i, class := range b.truth {
		depth := math.Pow(30, random.Float64())
		for v := range b.views {
			row := b.x(v).RawRowView(i)
			for j := range row {
				signal := 0.0
				if j%3 == class {
					signal = 1
				}
				z := signal + random.NormFloat64()
				switch row[j] = 0; {
				case v == 0 && z > 1.7 && i != 3:
					row[j] = math.Ceil(z * z / 3)
				case v == 1 && j == 5:
					row[j] = 2000 + 50*z
				case v == 1 && z > 2:
					row[j] = z * float64(j%2*2-1)
				case v == 2:
					row[j] = math.Round(5 * depth * math.Exp(z))
				case v == 3 && z < 0.3 && j > 0:
					row[j] = math.NaN()
				case v == 3:
					row[j] = z
				case v == 4 && (i+j)%31 == 0:
					row[j] = -999
				case v == 4:
					row[j] = math.Exp(2 * z)
				}
			}
		}
	}
	b.x(1).Set(2, 5, math.NaN())
	return b.withGaps()
}

func awkwardModel(t *testing.T) *engine.Model {
	return awkwardRows(0, 400).fit(t, engine.Options{Settings: engine.Settings{Rules: 2, Joined: "on", Iterations: 1}})
}

func TestTransformsAreDescribedAndSaved(t *testing.T) {
	m, rows := awkwardModel(t), awkwardRows(1, 40)
	for v, want := range []string{"tf-idf", "a scale for each feature, stored sparse", "size factors", "beyond a detection limit", "-999 read as missing, logarithms of 4 of 4"} {
		if got := m.Transforms()[v].Summary; !strings.Contains(got, want) {
			t.Errorf("view %d has %q; want %q in it", v+1, got, want)
		}
	}
	checkExportedRules(t, m, rows)
	checkExportedRules(t, savedModel(t, withShares(t, m, 0.1, 0.2, 0.3, 0.15, 0.25)), rows)
	loaded := savedModel(t, savedBytes(t, m))
	if !reflect.DeepEqual(loaded.Describe(), m.Describe()) || !reflect.DeepEqual(blobPredict(t, loaded, rows.views, 0), blobPredict(t, m, rows.views, 0)) {
		t.Error("saving changes the model")
	}
	for _, base := range m.Describe().Bases {
		for _, rule := range base.Rules {
			f := rule.Then[0]
			for j, set := range rule.If {
				f.Intercept += f.Slopes[j] * base.Features[j].Curve(set.Centre)
			}
			if math.Abs(f.Intercept-f.AtCentre) > 1e-9 {
				t.Errorf("%v: a function is %v at its rule's centre, but says %v", base.Views, f.Intercept, f.AtCentre)
			}
		}
	}
}

// asEntries gives each value of x in two halves, and its columns in reverse if turned.
func asEntries(x *mat.Dense, turned bool) engine.Sparse {
	rows, cols := x.Dims()
	entries, s := sparse.NewCOO(rows, cols, nil, nil, nil), engine.Sparse{}
	for i := rows - 1; i >= 0; i-- {
		if row := x.RawRowView(i); math.IsNaN(row[0]) {
			s.Missing = append(s.Missing, i)
			entries.Set(i, 0, math.Inf(1)) // to be ignored
			continue
		}
		for j, v := range x.RawRowView(i) {
			if turned {
				j = cols - 1 - j
			}
			if v != 0 {
				entries.Set(i, j, v/2)
				entries.Set(i, j, v/2)
			}
		}
	}
	s.Matrix = entries
	return s
}

func TestSparseAndDenseInputsGiveTheSameResults(t *testing.T) {
	m, rows := awkwardModel(t), awkwardRows(0, 400)
	given, turned := blobs{slices.Clone(rows.views), rows.truth}, slices.Clone(rows.views)
	for v := range rows.views {
		given.views[v].X, turned[v].X = asEntries(rows.x(v), false), new(asEntries(rows.x(v), true))
		turned[v].Features = m.Names().Features[v]
		slices.Reverse(turned[v].Features)
	}
	if !bytes.Equal(savedBytes(t, given.fit(t, engine.Options{Settings: engine.Settings{Rules: 2, Joined: "on", Iterations: 1}})), savedBytes(t, m)) {
		t.Error("the form of the input changes the model")
	}
	want := blobPredict(t, m, rows.views, 0)
	if !reflect.DeepEqual(blobPredict(t, m, given.views, 0), want) || !reflect.DeepEqual(blobExplain(t, m, given.views, 6), blobExplain(t, m, rows.views, 6)) {
		t.Error("the form of the input changes the prediction")
	}
	if got := blobPredict(t, m, turned, 0); !blobsClose(got.Scores.RawMatrix().Data, want.Scores.RawMatrix().Data, 1e-9) {
		t.Error("the order of sparse columns changes the prediction")
	}
	if slices.Contains(want.Far, true) {
		t.Error("a training row is far")
	}
	for message, x := range map[string]mat.Matrix{
		`lists row 2 as missing`:       engine.Sparse{Matrix: sparse.NewDOK(2, 60), Missing: []int{2}},
		`row 1 (from 0), feature "x8"`: sparse.NewCOO(2, 60, []int{1}, []int{7}, []float64{math.Inf(1)}).ToCSC(),
		`no view is given`:             engine.Sparse{},
	} {
		if _, err := m.Predict(t.Context(), []engine.View{{Name: "view1", X: x}}, 0); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v; want %s", err, message)
		}
	}
}

func TestValuesThatTransformsHideAreFar(t *testing.T) {
	m := awkwardModel(t)
	for _, c := range []struct {
		view  int
		value float64
		far   bool
	}{{0, -1, true}, {3, 30, true}, {4, -50, true}, {4, 1e30, true}, {4, -999, false}} {
		rows := awkwardRows(0, 400)
		rows.x(c.view).Set(0, 2, c.value)
		if far := blobPredict(t, m, rows.slice(0, 1), 0).Far[0]; far != c.far {
			t.Errorf("with %v in view %d, far is %v", c.value, c.view+1, far)
		}
	}
}

// Each number of the sections takes extreme values, under a right checksum.
func TestAcceptedTransformsWork(t *testing.T) {
	rows := newBlobs(0, 40, 2, 2, 2, 2)
	own := map[string]engine.Transforms{"view1": {Words: "on"}, "view2": {Sparse: "on"}}
	settings := engine.Settings{Rules: 2, Joined: "off", Transforms: engine.Transforms{Sizes: "on", Fill: "low", Log: "on", Views: own}}
	body := savedBody(savedBytes(t, rows.fit(t, engine.Options{Settings: settings})))
	useAccepted(t, body, bytes.LastIndex(body, []byte("transforms"))+len("transforms"), 4, extremeBits(-1))
}

func TestTransformSettingsRoundTrip(t *testing.T) {
	rows := awkwardRows(0, 200)
	overrides := engine.Transforms{Words: "off", Sentinels: "off", Sizes: "off", Fill: "mean", Log: "off", Clip: "off", Views: map[string]engine.Transforms{"view5": {Log: "auto", Sentinels: "auto"}}}
	m := rows.fit(t, engine.Options{Settings: engine.Settings{Rules: 1, Iterations: 1, Transforms: overrides}})
	for v, a := range m.Transforms() {
		if a.Words || a.Sizes || a.Clipped || a.Filled > 0 || (a.Logged > 0) != (v == 4) || (a.Sentinels != nil) != (v == 4) {
			t.Errorf("view %d has %+v", v+1, a)
		}
	}
	var settings engine.Settings
	if text, err := json.Marshal(m.Settings()); err != nil || json.Unmarshal(text, &settings) != nil {
		t.Fatalf("the settings %s do not round-trip: %v", text, err)
	}
	if !reflect.DeepEqual(rows.fit(t, engine.Options{Settings: settings}).Describe(), m.Describe()) {
		t.Error("the saved settings give another fit")
	}
}
