package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// Describe returns the model's rules.
func (m *Model) Describe() *Description {
	d := &Description{Classes: slices.Clone(m.classes), Power: m.sharpen.power, ClassFactors: slices.Clone(m.sharpen.factor), Calibrated: m.Calibrated()}
	for at := range m.bases {
		d.Bases = append(d.Bases, m.describeBase(&m.bases[at]))
	}
	return d
}

// A baseInput is a feature of a rule base, with its place in the model.
type baseInput struct {
	Feature
	scaling *scaling
	place   int // among the base's scaled features z
}

func (m *Model) describeBase(b *modelBase) RuleBase {
	inputs := m.varyingInputs(b)
	b.rank(inputs)
	base := RuleBase{Views: m.viewNames(b), Weight: b.weight, Features: make([]Feature, len(inputs)), Rules: make([]Rule, b.antecedents.Rules())}
	for k := range base.Rules {
		base.Rules[k] = m.describeThen(b, k, inputs)
	}
	m.classify(b, base.Rules)
	centres := make([]float64, len(base.Rules))
	for j, in := range inputs {
		base.Features[j] = in.Feature
		for k := range centres {
			centres[k] = blas.Row(b.antecedents.Centres(), k)[in.place]
		}
		for k, term := range terms(centres) {
			sigma := math.Sqrt(blas.Row(b.antecedents.Widths(), k)[in.place]) / in.scaling.factor[in.Column]
			base.Rules[k].If[j] = Condition{in.Name, term, finite(in.scaling.original(in.Column, centres[k])), finite(sigma)}
		}
	}
	return base
}

func (m *Model) viewNames(b *modelBase) (names []string) {
	for _, v := range b.views {
		names = append(names, m.views[v].name)
	}
	return names
}

// varyingInputs returns the features of a base that are not constant.
func (m *Model) varyingInputs(b *modelBase) (inputs []baseInput) {
	offset := 0
	for _, v := range b.views {
		view, first := &m.views[v], len(inputs)
		s := &view.scaling
		for j, name := range view.features {
			if s.factor[j] == 0 {
				continue
			}
			f := Feature{View: view.name, Name: name, Column: j, Mean: s.mean[j]}
			if s.low != nil {
				f.Clip = []float64{s.low[j], s.high[j]}
			}
			inputs = append(inputs, baseInput{f, s, offset + j})
		}
		for at := first; at < len(inputs); at++ {
			inputs[at].Spread = finite(math.Sqrt(viewVariance/float64(len(inputs)-first)) / s.factor[inputs[at].Column])
		}
		offset += len(view.features)
	}
	return inputs
}

// coefficients returns rule k's coefficient of an input for each class. Input 0
// is the constant 1, and input j is z[j−1].
func (b *modelBase) coefficients(k, input int) []float64 {
	return blas.Row(b.consequents, input*b.antecedents.Rules()+k)
}

// describeThen returns rule k with its conditions yet to be filled in.
func (m *Model) describeThen(b *modelBase, k int, inputs []baseInput) Rule {
	rule := Rule{If: make([]Condition, len(inputs)), Then: make([]Linear, len(m.classes))}
	for c, constant := range b.coefficients(k, 0) {
		rule.Then[c] = Linear{Intercept: constant, Slopes: make([]float64, len(inputs)), AtCentre: constant}
	}
	for j, in := range inputs {
		centre := blas.Row(b.antecedents.Centres(), k)[in.place]
		for c, p := range b.coefficients(k, in.place+1) {
			f := &rule.Then[c]
			f.Slopes[j] = finite(p * in.scaling.factor[in.Column])
			f.Intercept = finite(f.Intercept - finite(f.Slopes[j]*in.Mean))
			f.AtCentre += p * centre
		}
	}
	return rule
}

// classify sets the Outputs and Class of a base's rules.
func (m *Model) classify(b *modelBase, rules []Rule) {
	var block predictionBlock
	centres, step := b.antecedents.Centres(), blockRows(len(rules)*len(m.classes))
	for lo := 0; lo < len(rules); lo += step {
		x := block.inputs.matrix(min(step, len(rules)-lo), centres.Cols+1)
		for at := range x.Rows {
			blas.Row(x, at)[0] = 1
			copy(blas.Row(x, at)[1:], blas.Row(centres, lo+at))
		}
		mu, _ := block.fire(b, x)
		f := blas.New(x.Rows, len(m.classes))
		evaluate(&block.desk, f, x, mu, b.consequents)
		for at := range x.Rows {
			rule := &rules[lo+at]
			rule.Outputs, rule.Class = blas.Row(f, at), argmax(m.sharpen.factor)
			for c, output := range rule.Outputs {
				if m.sharpen.factor[c] > 0 && output > rule.Outputs[rule.Class] {
					rule.Class = c
				}
			}
		}
	}
}

// rank sets the importances of the inputs, and sorts them by it.
func (b *modelBase) rank(inputs []baseInput) {
	centres, widths := b.antecedents.Centres(), b.antecedents.Widths()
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
	slices.SortStableFunc(inputs, func(a, b baseInput) int { return cmp.Compare(b.Importance, a.Importance) })
}

// shares divides non-negative values by their sum, in place.
func shares(values []float64) []float64 {
	total := sum(values)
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
