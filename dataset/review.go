package dataset

// This file looks at the values of a loaded data set for signs of a misreading.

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
