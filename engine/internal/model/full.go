package model

// fullRules are those of a model with Bases: Gaussian sets and linear consequents over
// all the scaled features.
type fullRules struct {
	*Model
	farBounds []float64 // of each base
}

func newFullRules(m *Model) fullRules {
	r := fullRules{m, make([]float64, len(m.Bases))}
	for at := range m.Bases {
		r.farBounds[at] = m.Bases[at].farBound()
	}
	return r
}

func (r fullRules) width() int {
	widest := 1
	for _, b := range r.Bases {
		widest = max(widest, b.Antecedents.Rules()*len(r.Classes), b.Antecedents.Centres().Cols)
	}
	return widest
}

func (r fullRules) predict(b *block, inputs []matched, p *Prediction, lo, hi int) bool {
	if !b.load(r.Model, inputs, lo, hi, p.Far[lo:hi]) {
		return false
	}
	b.predict(r.Model, r.farBounds, p, lo)
	return true
}

func (r fullRules) attribute(e *Explanation, inputs []matched) {
	var b block
	b.load(r.Model, inputs, 0, 1, make([]bool, 1))
	places := r.listFeatures(e, &b, inputs)
	r.shareOutputs(e, &b, places)
	if r.Trees != nil && e.Label != NoLabel {
		r.attributeTrees(e, &b, places)
	}
}

func (r fullRules) describe() (bases []RuleBase) {
	for at := range r.Bases {
		bases = append(bases, r.describeBase(&r.Bases[at]))
	}
	return bases
}
