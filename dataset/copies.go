package dataset

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/values"
)

// This file finds the features that give the labels away.

// A feature is taken for a copy of the labels only if there are at least sureLeak labelled rows,
// since it could agree with fewer by chance. It is first compared on a random leakRows of them,
// and most features are cleared after a few.
const (
	sureLeak = 20
	leakRows = 1000
)

// labelledRows holds the rows on which features are compared with the labels.
type labelledRows struct {
	*Data
	sample, all []int
	values      []float64 // scratch space for each class
}

// removeCopies leaves out of d the features that are its labels under another
// name, unless the options name their view, and warns of those that may be.
// It returns the features that it left out of each view.
func removeCopies(d *Data, viewsNamed bool, log *message.Log) map[string][]string {
	l := labelledRows{Data: d, values: make([]float64, len(d.Classes))}
	for i, class := range d.Labels {
		if class >= 0 {
			l.all = append(l.all, i)
		}
	}
	if len(l.all) < max(sureLeak, 2*len(d.Classes)) {
		return nil
	}
	// The sample is random, because the first rows of a sorted file may all be of one class.
	random := rand.New(rand.NewPCG(0, 0))
	for k := range min(len(l.all), max(leakRows, 2*len(d.Classes))) {
		other := k + random.IntN(len(l.all)-k)
		l.all[k], l.all[other] = l.all[other], l.all[k]
		l.sample = l.all[:k+1]
	}
	copies, suspects, left := map[string][]string{}, map[string][]string{}, 0
	for _, v := range d.Views {
		if v.X != nil {
			copies[v.Name], suspects[v.Name] = l.findCopies(v)
		}
		left += len(v.Features) - len(copies[v.Name])
	}
	for _, v := range d.Views {
		if left == 0 || viewsNamed {
			suspects[v.Name], copies[v.Name] = append(suspects[v.Name], copies[v.Name]...), nil
		}
		switch names := copies[v.Name]; {
		case len(names) == len(v.Features):
			log.Warn("view %q was left out, since it is a copy of the labels; to keep it, name every view with --view", v.Name)
		case len(names) > 0:
			log.Warn("view %q: %s was left out, since it is a copy of the labels; to keep it, name every view with --view", v.Name, message.Quoted(names))
		}
		if names := suspects[v.Name]; len(names) > 0 {
			log.Warn("view %q: %s has one value for each class, so it may be a copy of the labels; if it is, leave it out with --drop or --view", v.Name, message.Quoted(names))
		}
	}
	d.leaveOut(copies)
	return copies
}

// findCopies returns the features of v that spell out the labels, and those that only follow them.
func (l labelledRows) findCopies(v View) (copies, suspects []string) {
	isCategory := make([]bool, len(v.Features))
	for _, c := range v.Categories {
		features, named, marked := v.Features[c.First:][:len(c.Values)], 0, map[int]bool{}
		for k, value := range c.Values {
			isCategory[c.First+k] = true
			if class := l.indicated(v, c.First+k); class >= 0 {
				if marked[class] = true; spelling.Fold(value) == spelling.Fold(l.Classes[class]) {
					named++
				}
			}
		}
		if named == len(l.Classes) {
			copies = append(copies, features...)
		} else if len(marked) == len(l.Classes) {
			suspects = append(suspects, c.Column)
		}
	}
	var indicators, followers []string
	marked := map[int]bool{}
	for j, name := range v.Features {
		if isCategory[j] {
			continue
		}
		if l.follows(v, j, l.sample) && l.follows(v, j, l.all) {
			if l.spellsClasses() {
				copies = append(copies, name)
			} else {
				followers = append(followers, name)
			}
		}
		if class := l.indicated(v, j); class >= 0 {
			marked[class], indicators = true, append(indicators, name)
		}
	}
	if len(marked) == len(l.Classes) { // one-hot
		copies = append(copies, slices.DeleteFunc(indicators, func(name string) bool { return slices.Contains(copies, name) })...)
	}
	return copies, append(suspects, slices.DeleteFunc(followers, func(name string) bool { return slices.Contains(copies, name) })...)
}

// follows reports whether, in the given rows, feature j has one value per class
// and no two classes share theirs. It leaves those values in l.values.
func (l labelledRows) follows(v View, j int, rows []int) bool {
	values.SetNaN(l.values)
	classes, repeats := 0, 0
	for _, i := range rows {
		switch x, c := v.X.At(i, j), l.Labels[i]; {
		case math.IsNaN(x):
		case l.values[c] == x:
			repeats++
		case !math.IsNaN(l.values[c]) || slices.Contains(l.values, x):
			return false
		default:
			l.values[c] = x
			classes++
		}
	}
	return classes > 1 && classes+repeats >= max(sureLeak, 2*classes)
}

// spellsClasses reports whether l.values are the numbers that name the classes, or all one more or less.
func (l labelledRows) spellsClasses() bool {
	offsets := map[float64]bool{}
	for c, name := range l.Classes {
		x, ok := spelling.Number(name)
		if offsets[l.values[c]-x] = true; !ok {
			return false
		}
	}
	return len(offsets) == 1 && (offsets[0] || offsets[1] || offsets[-1])
}

// indicated returns the class in whose rows alone feature j is 1, if it is 0 in all others, or else -1.
func (l labelledRows) indicated(v View, j int) int {
	class := -1
	for _, rows := range [][]int{l.sample, l.all} {
		known := 0
		clear(l.values) // 1 for a class that has a 0
		for _, i := range rows {
			switch x, c := v.X.At(i, j), l.Labels[i]; {
			case math.IsNaN(x):
				continue
			case x == 0 && c != class:
				l.values[c] = 1
			case x == 1 && (class < 0 || c == class) && l.values[c] == 0:
				class = c
			default:
				return -1
			}
			known++
		}
		if class < 0 || known < sureLeak || !slices.Contains(l.values, 1) {
			return -1
		}
	}
	return class
}

// leaveOut takes features out of the views that they are listed under, and drops a view that has none left.
func (d *Data) leaveOut(features map[string][]string) {
	var views []View
	for _, v := range d.Views {
		var kept []int
		for j := 0; j < len(v.Features) && len(features[v.Name]) > 0; j++ {
			if !slices.Contains(features[v.Name], v.Features[j]) {
				kept = append(kept, j)
			}
		}
		if len(features[v.Name]) == 0 || len(kept) == len(v.Features) {
			views = append(views, v)
		} else if len(kept) > 0 {
			views = append(views, v.Select(kept))
		}
	}
	if len(views) > 0 {
		d.Views = views
	}
}
