package model_test

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// exportedRules is what a reader of docs/model.md takes from the JSON. Its
// methods follow that page, and share no code with the model.
type exportedRules struct {
	Trees        *exportedTrees
	Power        float64
	ClassFactors []float64 `json:"class_factors"`
	Bases        []struct {
		Views    []string
		Weight   float64
		Shares   []float64
		Features []exportedFeature
		Rules    []struct {
			If   []struct{ Centre, Sigma float64 }
			Then []struct {
				Intercept float64
				Slopes    []float64
			}
		}
	}
}

type exportedFeature struct {
	View      string
	Column    int
	Mean      float64
	Clip      []float64
	Transform struct {
		Sentinels                []float64
		Size, Length, IDF, Shift float64
		Fill                     *float64
	}
}

// cell returns the feature's value in a row that has its view, or NaN if it is missing.
func (f *exportedFeature) cell(row map[string][]float64) float64 {
	if x := row[f.View][f.Column]; !slices.Contains(f.Transform.Sentinels, x) {
		return x
	}
	return math.NaN()
}

func (f *exportedFeature) curve(x float64) float64 {
	if c := f.Transform.Shift; c > 0 {
		return f.Mean + (f.Mean+c)*math.Log((max(x, 0)+c)/(f.Mean+c))
	}
	return x
}

// exportedInputs returns what the rules read of a base's features.
func exportedInputs(features []exportedFeature, row map[string][]float64) (inputs []float64) {
	logs, cells, squares := map[string]float64{}, map[string]float64{}, map[string]float64{}
	for _, f := range features {
		if row[f.View] != nil && !math.IsNaN(f.cell(row)) {
			u := math.Log1p(max(f.cell(row), 0))
			logs[f.View] += u
			cells[f.View]++
			squares[f.View] += math.Pow(f.Transform.IDF*u, 2)
		}
	}
	for _, f := range features {
		if row[f.View] == nil {
			inputs = append(inputs, f.Mean)
			continue
		}
		x, t := f.cell(row), f.Transform
		if t.Size > 0 && logs[f.View] > 0 {
			x *= t.Size / math.Expm1(logs[f.View]/cells[f.View])
		}
		if t.Length > 0 && squares[f.View] > 0 {
			x = math.Pow(1+x, t.Length/math.Sqrt(squares[f.View])) - 1
		}
		if math.IsNaN(x) && t.Fill != nil {
			x = *t.Fill
		}
		if math.IsNaN(x) {
			x = f.Mean
		} else if f.Clip != nil {
			x = min(max(x, f.Clip[0]), f.Clip[1])
		}
		inputs = append(inputs, f.curve(x))
	}
	return inputs
}

// outputs evaluates the rules on a row, given as the views that it has.
func (r *exportedRules) outputs(row map[string][]float64) []float64 {
	outputs, votes := make([]float64, len(r.ClassFactors)), 0.0
	for _, base := range r.Bases {
		share := 1.0
		for v, view := range base.Views {
			if row[view] == nil && base.Shares == nil {
				share = 0
			} else if row[view] == nil {
				share -= base.Shares[v]
			}
		}
		weight, x := base.Weight*share*share, exportedInputs(base.Features, row)
		var logs []float64
		for k, rule := range base.Rules {
			logs = append(logs, 0)
			for j, set := range rule.If {
				logs[k] -= math.Pow((x[j]-base.Features[j].curve(set.Centre))/set.Sigma, 2) / 2
			}
		}
		for k, rule := range base.Rules {
			for c, f := range rule.Then {
				outputs[c] += weight * math.Exp(logs[k]-floats.LogSumExp(logs)) * (f.Intercept + floats.Dot(f.Slopes, x))
			}
		}
		votes += weight
	}
	if floats.Scale(1/votes, outputs); r.Trees != nil {
		floats.Scale(1-r.Trees.Share, outputs)
		floats.AddScaled(outputs, r.Trees.Share, r.Trees.outputs(row))
	}
	return outputs
}

func (r *exportedRules) scores(outputs []float64) []float64 {
	shift, total := math.Inf(-1), -1.0
	for n, v := range slices.SortedFunc(slices.Values(outputs), func(a, b float64) int { return cmp.Compare(b, a) }) {
		total += v
		shift = max(shift, total/float64(n+1))
	}
	var scores []float64
	for _, v := range outputs {
		scores = append(scores, math.Pow(max(v-shift, 0), r.Power))
	}
	floats.Scale(1/floats.Sum(scores), scores)
	floats.AddConst(1e-9, scores)
	floats.Mul(scores, r.ClassFactors)
	floats.Scale(1/floats.Sum(scores), scores)
	return scores
}

func TestExportedRulesGiveTheModelsOutputs(t *testing.T) {
	training := blobRows(0, 240)
	training.x(1).SetCol(0, slices.Repeat([]float64{7}, 240))
	training.withGaps()
	for name, settings := range blobSettings() {
		t.Run(name, func(t *testing.T) {
			checkExportedRules(t, training.fit(t, engine.Options{Settings: settings}), blobRows(1, 60).withGaps())
		})
	}
}

// checkExportedRules compares the model's results with those computed from its JSON.
func checkExportedRules(t *testing.T, m *engine.Model, rows blobs) {
	t.Helper()
	text, err := json.Marshal(m.Describe())
	var rules exportedRules
	if err := cmp.Or(err, json.Unmarshal(text, &rules)); err != nil {
		t.Fatal(err)
	}
	p := blobPredict(t, m, rows.views, 0)
	for i := range rows.truth {
		row := make(map[string][]float64)
		for v, view := range rows.views {
			if values := rows.x(v).RawRowView(i); preprocess.HasView(values) {
				row[view.Name] = values
			}
		}
		outputs, e := rules.outputs(row), blobExplain(t, m, rows.views, i)
		if !blobsClose(outputs, e.Outputs, 1e-9) {
			t.Fatalf("row %d: the JSON gives outputs %v; the model %v", i, outputs, e.Outputs)
		}
		for _, f := range e.Features {
			floats.Add(e.Baseline, f.Contribution)
		}
		if !blobsClose(outputs, e.Baseline, 1e-9) {
			t.Fatalf("row %d: the features add up to %v; want %v", i, e.Baseline, outputs)
		}
		if got, want := rules.scores(outputs), p.Scores.RawRowView(i); !blobsClose(got, want, 1e-9) {
			t.Fatalf("row %d: the JSON gives scores %v; the model %v", i, got, want)
		}
	}
}

func TestDescribePutsTellingFeaturesFirstInTheirUnits(t *testing.T) {
	const telling, constant = 17, 3
	rows := newBlobs(0, 300, 1, 30) // noise alone
	var column []float64
	for i := range rows.truth {
		rows.truth[i] = i % 2
		column = append(column, rows.x(0).At(i, telling)+500+20*float64(i%2))
		rows.x(0).Set(i, constant, 1)
	}
	rows.x(0).SetCol(telling, column)
	base := rows.fit(t, engine.Options{Settings: engine.Settings{Rules: 2}}).Describe().Bases[0]
	first, total := base.Features[0], 0.0
	mean, spread := stat.PopMeanStdDev(column, nil)
	if first.Name != "x18" || first.Column != telling || !blobsClose([]float64{first.Mean, first.Spread}, []float64{mean, spread}, 1e-9) {
		t.Errorf("the first feature is %+v; want x18 with mean %v and spread %v", first, mean, spread)
	}
	for _, f := range base.Features {
		total += f.Importance
	}
	if len(base.Features) != 29 || math.Abs(total-1) > 1e-12 {
		t.Errorf("%d features have a total importance of %v", len(base.Features), total)
	}
	for _, rule := range base.Rules {
		set, f := rule.If[0], rule.Then[rule.Class]
		if set.Term != []string{"Low", "High"}[rule.Class] || math.Abs(set.Centre-523-20*float64(rule.Class)) > 5 {
			t.Errorf("the rule for class %d starts with %+v", rule.Class, set)
		}
		atCentre := f.Intercept
		for j, set := range rule.If {
			atCentre += f.Slopes[j] * set.Centre
		}
		if math.Abs(atCentre-f.AtCentre) > 1e-9 {
			t.Errorf("the function is %v at the centre, but says %v", atCentre, f.AtCentre)
		}
	}
}

func TestRulesAreForTheClassAtTheirCentres(t *testing.T) {
	m := blobModel(t, engine.Settings{Rules: 200, Joined: "off", Iterations: 1}) // several blocks of rules
	base := m.Describe().Bases[1]
	for k, rule := range base.Rules {
		x := mat.NewDense(1, len(base.Features), nil)
		for j, f := range base.Features {
			x.Set(0, f.Column, rule.If[j].Centre)
		}
		want := blobExplain(t, m, []engine.View{{Name: base.Views[0], X: x}}, 0).Outputs
		if !blobsClose(rule.Outputs, want, 1e-6) || rule.Class != compute.Argmax(want) {
			t.Fatalf("rule %d has class %d and outputs %v; want %v", k, rule.Class, rule.Outputs, want)
		}
	}
}
