package model

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// The parts of a model's description.
type (
	RuleBase struct {
		Views    []string
		Weight   float64
		Shares   []float64
		Features []Feature
		Rules    []Rule
	}
	Feature struct {
		View, Name   string
		Column       int
		Mean, Spread float64
		Clip         []float64
		Importance   float64
		Transform    *FeatureTransform
		Category     bool
		Sets         []Condition
	}
	FeatureTransform struct {
		Sentinels         []float64
		Size, Length, IDF float64
		Fill              *float64
		Shift             float64
	}
	Rule struct {
		Class   int
		Outputs []float64
		If      []Condition
		Then    []Linear
		Pivots  []float64
		Cover   *Cover
	}
	Condition struct {
		Feature, Term string
		Centre, Sigma float64
		Trapezoid     *Trapezoid
	}
	Trapezoid struct {
		Feature    int
		Rise, Fall *Ramp
	}
	Linear struct {
		Intercept float64
		Slopes    []float64
		AtCentre  float64
	}
)

// Describe returns the model's rules in the names and units of its data.
func (m *Model) Describe() []RuleBase { return m.rules().describe() }

// A baseInput is a feature of a rule base, with its place in the model.
type baseInput struct {
	Feature
	transform *preprocess.Transform
	place     int // among the base's scaled features z
}

func (m *Model) describeBase(b *Base) RuleBase {
	inputs := m.varyingInputs(b)
	b.rank(inputs)
	base := RuleBase{Views: m.viewNames(b), Weight: b.Weight, Shares: slices.Clone(b.Shares), Features: make([]Feature, len(inputs)), Rules: make([]Rule, b.Antecedents.Rules())}
	for k := range base.Rules {
		if base.Rules[k] = m.describeThen(b, k, inputs); b.Covers != nil {
			base.Rules[k].Cover = new(b.Covers[k])
		}
	}
	m.classify(b, base.Rules)
	for _, rule := range base.Rules {
		if rule.Cover != nil && rule.Cover.Rows == 0 {
			rule.Cover.Class = rule.Class
		}
	}
	centres := make([]float64, len(base.Rules))
	for j, in := range inputs {
		base.Features[j] = in.Feature
		for k := range centres {
			centres[k] = blas.Row(b.Antecedents.Centres(), k)[in.place]
		}
		for k, term := range terms(centres) {
			sigma := math.Sqrt(blas.Row(b.Antecedents.Widths(), k)[in.place]) / in.transform.Slope(in.Column)
			base.Rules[k].If[j] = Condition{Feature: in.Name, Term: term, Centre: finite(in.transform.Original(in.Column, centres[k])), Sigma: finite(sigma)}
		}
		// The model does not keep the values that it saw, but means of 0s and 1s lie between them.
		outside := func(r Rule) bool { return math.Abs(r.If[j].Centre-0.5) > 0.5+sameCentre }
		base.Features[j].Category = namesCategory(in.Name) && math.Abs(in.Mean-0.5) <= 0.5 && !slices.ContainsFunc(base.Rules, outside)
	}
	return base
}

// namesCategory reports whether a feature's name has the form column=value.
func namesCategory(name string) bool {
	column, value, _ := strings.Cut(name, "=")
	return column != "" && value != ""
}

func (m *Model) viewNames(b *Base) (names []string) {
	for _, v := range b.Views {
		names = append(names, m.Views[v].Name)
	}
	return names
}

// varyingInputs returns the features of a base that are not constant.
func (m *Model) varyingInputs(b *Base) (inputs []baseInput) {
	offset := 0
	for _, v := range b.Views {
		view, first := &m.Views[v], len(inputs)
		s := &view.Transform
		for j, factor := range s.Factor {
			if factor > 0 {
				inputs = append(inputs, baseInput{describeFeature(view, j), s, offset + j})
			}
		}
		for at := first; at < len(inputs); at++ {
			inputs[at].Spread = finite(math.Sqrt(preprocess.ViewVariance/float64(len(inputs)-first)) / s.Slope(inputs[at].Column))
		}
		offset += len(view.Features)
	}
	return inputs
}

// describeFeature returns what a view's transform alone says of a feature that is not constant.
func describeFeature(view *View, j int) Feature {
	t := &view.Transform
	f := Feature{View: view.Name, Name: view.Features[j], Column: j, Mean: t.Original(j, 0), Transform: describeTransform(t, j)}
	if t.Low != nil {
		f.Clip = []float64{t.Low[j], t.High[j]}
	}
	return f
}

// describeTransform returns nil for a feature that is at most clipped.
func describeTransform(t *preprocess.Transform, j int) *FeatureTransform {
	var f FeatureTransform
	switch {
	case t.Words():
		f.Length, f.IDF, f.Shift = t.Typical, t.Weight[j], 1
	case t.Sized():
		f.Size = t.Typical
	}
	if t.Sentinels != nil {
		f.Sentinels = slices.Clone(t.Sentinels[j])
	}
	if t.Fill != nil && t.Fill[j] != nil {
		f.Fill = new(*t.Fill[j])
	}
	if t.Logged(j) {
		f.Shift = t.Shift[j]
	}
	if f.Sentinels == nil && f.Fill == nil && f.Size == 0 && f.Shift == 0 {
		return nil
	}
	return &f
}

// describeThen returns rule k with its conditions yet to be filled in.
func (m *Model) describeThen(b *Base, k int, inputs []baseInput) Rule {
	rule := Rule{If: make([]Condition, len(inputs)), Then: make([]Linear, len(m.Classes))}
	for c, constant := range b.coefficients(k, 0) {
		rule.Then[c] = Linear{Intercept: constant, Slopes: make([]float64, len(inputs)), AtCentre: constant}
	}
	for j, in := range inputs {
		centre := blas.Row(b.Antecedents.Centres(), k)[in.place]
		for c, p := range b.coefficients(k, in.place+1) {
			f := &rule.Then[c]
			f.Slopes[j] = finite(p * in.transform.Slope(in.Column))
			f.Intercept = finite(f.Intercept - finite(f.Slopes[j]*in.Mean))
			f.AtCentre += p * centre
		}
	}
	return rule
}

// classify sets the Outputs and Class of a base's rules.
func (m *Model) classify(b *Base, rules []Rule) {
	var scratch block
	centres, step := b.Antecedents.Centres(), compute.BlockRows(len(rules)*len(m.Classes))
	for lo := 0; lo < len(rules); lo += step {
		x := scratch.ws.Inputs.Matrix(min(step, len(rules)-lo), centres.Cols+1)
		for at := range x.Rows {
			blas.Row(x, at)[0] = 1
			copy(blas.Row(x, at)[1:], blas.Row(centres, lo+at))
		}
		mu, _ := scratch.fire(b, design.FromDense(x))
		f := blas.New(x.Rows, len(m.Classes))
		fuzzy.Evaluate(&scratch.ws, f, design.FromDense(x), mu, b.Consequents)
		for at := range x.Rows {
			rule := &rules[lo+at]
			rule.Outputs, rule.Class = blas.Row(f, at), compute.Argmax(m.Sharpening.Factor)
			for c, output := range rule.Outputs {
				if m.Sharpening.Factor[c] > 0 && output > rule.Outputs[rule.Class] {
					rule.Class = c
				}
			}
		}
	}
}

// rank sets the importances of the inputs, and sorts them by it.
func (b *Base) rank(inputs []baseInput) {
	centres, widths := b.Antecedents.Centres(), b.Antecedents.Widths()
	apart, steep := make([]float64, len(inputs)), make([]float64, len(inputs))
	for j, in := range inputs {
		mean := 0.0
		for k := range centres.Rows {
			mean += blas.Row(centres, k)[in.place] / float64(centres.Rows)
		}
		for k := range centres.Rows {
			gap, p := blas.Row(centres, k)[in.place]-mean, b.coefficients(k, in.place+1)
			apart[j] += gap * gap / blas.Row(widths, k)[in.place]
			steep[j] += blas.Dot(p, p)
		}
	}
	importance := shares(steep)
	if centres.Rows > 1 {
		blas.Axpy(1, shares(apart), importance)
	}
	for j, share := range shares(importance) {
		inputs[j].Importance = share
	}
	slices.SortFunc(inputs, func(a, b baseInput) int { return cmp.Or(cmp.Compare(b.Importance, a.Importance), a.place-b.place) })
}

// shares divides non-negative values by their sum, in place.
func shares(values []float64) []float64 {
	total := compute.Sum(values)
	for j := range values {
		if values[j] /= total; total == 0 {
			values[j] = 1 / float64(len(values))
		}
	}
	return values
}

// sameCentre is the distance in scaled units within which centres differ only
// by rounding.
const sameCentre = 1e-9

// terms names the centres of one feature by their order. Equal centres share a
// word, and more than four share the four words evenly.
func terms(centres []float64) []string {
	var levels []float64
	for _, centre := range slices.Sorted(slices.Values(centres)) {
		if len(levels) == 0 || centre > levels[len(levels)-1]+sameCentre {
			levels = append(levels, centre)
		}
	}
	words := [][]string{{"Medium"}, {"Low", "High"}, {"Low", "Medium", "High"}, {"Low", "Medium", "Little High", "High"}}[min(len(levels), 4)-1]
	named := make([]string, len(centres))
	for k, centre := range centres {
		rank, exact := slices.BinarySearch(levels, centre)
		if !exact {
			rank--
		}
		named[k] = words[(2*rank+1)*len(words)/(2*len(levels))]
	}
	return named
}

// finite clamps an overflow, which features near the ends of float64 can cause
// in their own units, and which JSON cannot hold.
func finite(x float64) float64 { return min(max(x, -math.MaxFloat64), math.MaxFloat64) }
