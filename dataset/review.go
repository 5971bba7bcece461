package dataset

import (
	"context"
	"slices"
)

// This file looks over data whose values have been read.

// review warns of signs of a misreading in d, takes out what must be no feature,
// and records how d was read. It returns the copies of the labels that it took out.
func (l *loader) review(ctx context.Context, d *Data) map[string][]string {
	l.reviewViews(d)
	l.leaveOutKnown(d)
	d.SubjectHint = l.rows.SuggestSubject(ctx)
	copies := removeCopies(d, len(l.rows.Options.Views) > 0, l.log)
	d.Reading, d.Warnings = l.layout.Record(copies).String(), l.newWarnings()
	return copies
}

// reviewViews warns of arrays that look as if zeros stood for their missing rows.
// Where any row is marked as missing, rows of zeros are data.
func (l *loader) reviewViews(d *Data) {
	for _, b := range l.rows.Blocks {
		if b.Absent != nil || b.IDs != nil || len(d.Views) == 1 {
			continue
		}
		v, zeros, marked := d.Views[b.View], 0, false
		for i := 0; i < d.Rows() && !marked; i++ {
			if marked = !v.Has(i); v.values().IsZero(i) {
				zeros++
			}
		}
		if zeros > 0 && !marked && len(v.Features) > 1 {
			l.log.Warn("%s has only zeros for %d samples, which were read as data; if they lack the view, make them NaN or give --mask", b.Describe(), zeros)
		}
	}
}

// leaveOutKnown leaves out of d the subjects and batches in arrays, and what was left out of the earlier data.
func (l *loader) leaveOutKnown(d *Data) {
	features := l.layout.GroupFeatures()
	for _, v := range d.Views {
		if like := l.layout.Like.View(v.Name, l.layout.Wide); like != nil {
			features[v.Name] = slices.Concat(features[v.Name], like.Copies, like.Groups)
		}
	}
	d.leaveOut(features)
}
