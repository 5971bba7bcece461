package dataset

import (
	"math"
	"slices"
)

// This file looks at the values of a loaded data set for signs of a misreading.

// A feature that follows the labels of sureLeak rows is not doing so by chance.
// No more than leakRows are compared.
const (
	sureLeak = 20
	leakRows = 1000
)

// reviewViews warns of views that look as if their missing rows were misread.
func (p *plan) reviewViews(views []View) {
	for _, b := range p.blocks {
		if b.absent != nil || len(views) == 1 {
			continue
		}
		v, zeros := views[b.view], 0
		for i := range p.rows {
			if v.isZero(i) {
				zeros++
			}
		}
		if zeros > 0 && len(v.Features) > 1 {
			p.warn("%s has only zeros for %d samples, which were read as data; if they lack the view, make them NaN or give --mask", b.describe(), zeros)
		}
	}
}

// reviewLeaks warns of features that are the labels under another name.
func (p *plan) reviewLeaks(d *Data) {
	var labelled []int
	for i := 0; i < len(d.Labels) && len(labelled) < leakRows; i++ {
		if d.Labels[i] >= 0 {
			labelled = append(labelled, i)
		}
	}
	if len(labelled) < max(sureLeak, 2*len(d.Classes)) {
		return
	}
	values := make([]float64, len(d.Classes))
	for _, v := range d.Views {
		if v.X == nil {
			continue
		}
		var leaks []string
		for j, name := range v.Features {
			if followsLabels(v, j, d.Labels, labelled, values) {
				leaks = append(leaks, name)
			}
		}
		if len(leaks) > 0 {
			p.warn("view %q: %s has one value for each class, so it may be a copy of the labels; if it is, leave it out with --drop or --view", v.Name, quoted(leaks))
		}
	}
}

// followsLabels reports whether, in the given rows, feature j has one value per
// class and no two classes share theirs. values is scratch space for each class.
func followsLabels(v View, j int, labels, rows []int, values []float64) bool {
	setNaN(values)
	classes, repeats := 0, 0
	for _, i := range rows {
		switch x, c := v.X.At(i, j), labels[i]; {
		case math.IsNaN(x):
		case values[c] == x:
			repeats++
		case !math.IsNaN(values[c]) || slices.Contains(values, x):
			return false
		default:
			values[c] = x
			classes++
		}
	}
	return classes > 1 && classes+repeats >= max(sureLeak, 2*classes)
}
