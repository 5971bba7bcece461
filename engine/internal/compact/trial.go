package compact

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// This file picks the rows that the trial rules do without, and are then tested on.

const (
	// Fewer labelled rows than fewestLabelled could not calibrate the rules, and more than
	// mostLabelled would narrow the estimate by under a point.
	fewestLabelled, mostLabelled = 4, 2000
	// mostUnlabelled unlabelled rows measure agreement with the fit to about a point.
	mostUnlabelled = 1000
)

// A Test is the rows on which trial rules are judged. Each list ascends.
type Test struct {
	// Labelled rows are scored against their labels, and Unlabelled ones against
	// what the fit made of them.
	Labelled, Unlabelled []int32
	// Independent is the number of subjects, or of rows that stand alone, among them.
	Independent int
	// withheld has both, and the other rows of their subjects.
	withheld []int32
}

// newTest withholds some of rows, which have a class from the fit. It keeps subjects whole,
// unless they are so large that too few labels could then be withheld.
func newTest(in Input, rows []int32) Test {
	if in.Subjects != nil {
		if test := withhold(in, rows, in.Subjects); test.Labelled != nil {
			return test
		}
	}
	return withhold(in, rows, nil)
}

// withhold takes a sixth of the rows of subjects that have no label, and other subjects
// to make up a third of all rows. If subjects is nil, every row stands alone. The test is
// empty if it would have too few labelled rows.
func withhold(in Input, rows []int32, subjects []int) Test {
	w := newWithholder(in, rows, subjects)
	labelled := func(i int32) bool { return in.Known[i] >= 0 }
	firsts := compute.Filter(rows, func(i int32) bool { return w.rowsOf(i)[0] == i })
	withLabels := compute.Filter(firsts, func(i int32) bool { return slices.ContainsFunc(w.rowsOf(i), labelled) })
	withoutLabels := compute.Without(firsts, withLabels)
	w.take(withoutLabels, min(w.count(withoutLabels)/6, mostUnlabelled))
	w.take(withLabels, min(len(rows)/3-len(w.withheld), mostLabelled))

	slices.Sort(w.withheld)
	known := compute.Filter(w.withheld, labelled)
	if len(known) < fewestLabelled {
		return Test{}
	}
	w.Labelled, w.Unlabelled = compute.Sample(known, mostLabelled), compute.Sample(compute.Without(w.withheld, known), mostUnlabelled)
	return w.Test
}

// A withholder builds a test, a subject at a time. It knows a subject by its first row.
type withholder struct {
	Test
	fitted   []int
	subjects []int
	members  map[int][]int32 // the rows of each subject
	spare    []int           // per class, how many more rows it can give up and keep half
}

func newWithholder(in Input, rows []int32, subjects []int) *withholder {
	w := &withholder{fitted: in.Fitted, subjects: subjects, members: map[int][]int32{}, spare: make([]int, in.Classes)}
	for _, i := range rows {
		if w.spare[w.fitted[i]]++; subjects != nil && subjects[i] >= 0 {
			w.members[subjects[i]] = append(w.members[subjects[i]], i)
		}
	}
	for c := range w.spare {
		w.spare[c] /= 2
	}
	return w
}

// rowsOf returns all the rows of a row's subject.
func (w *withholder) rowsOf(row int32) []int32 {
	if w.subjects == nil || w.subjects[row] < 0 {
		return []int32{row}
	}
	return w.members[w.subjects[row]]
}

// count returns the number of rows that some subjects have.
func (w *withholder) count(firsts []int32) (rows int) {
	for _, first := range firsts {
		rows += len(w.rowsOf(first))
	}
	return rows
}

// take withholds some of the given subjects, with about the wanted number of rows. It
// passes over one that would leave a class with under half of its rows.
func (w *withholder) take(firsts []int32, wanted int) {
	if wanted <= 0 || len(firsts) == 0 {
		return
	}
	subjects := max(int64(wanted)*int64(len(firsts))/int64(w.count(firsts)), 1)
	for _, first := range compute.Sample(firsts, int(subjects)) {
		rows := w.rowsOf(first)
		for _, i := range rows {
			w.spare[w.fitted[i]]--
		}
		if !slices.ContainsFunc(rows, func(i int32) bool { return w.spare[w.fitted[i]] < 0 }) {
			w.withheld, w.Independent = append(w.withheld, rows...), w.Independent+1
			continue
		}
		for _, i := range rows {
			w.spare[w.fitted[i]]++
		}
	}
}
