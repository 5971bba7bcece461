package batch

import (
	"maps"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// notableConfounding is the share of the classes' variance between batches that is worth
	// a warning. Two batches with four labels in five of one class each have 0.36.
	notableConfounding = 0.3
	// fullConfounding is the share beyond which classes cannot be compared within batches.
	// Correcting a batch would then only move it onto its labels' class, which teaches
	// nothing and makes held-out rows look easy.
	fullConfounding = 0.9
	// rowsPerClass is the fewest labelled rows of a class that a sample keeps.
	rowsPerClass = 8
)

// References returns a reference for each view of data, or nil for one that is sparse or
// has too few labels. batches is nil, or has a number for each of data's rows.
func References(pool *compute.Pool, data *preprocess.Data, labels *preprocess.Labels, batches []int) ([]*Reference, error) {
	references := make([]*Reference, len(data.Views))
	for at, v := range data.Views {
		if v.IsSparse() {
			continue
		}
		byClass := make([][]int32, labels.Classes())
		labelled := compute.Filter(labels.Labelled, v.Has)
		for _, i := range labelled {
			byClass[labels.Class[i]] = append(byClass[labels.Class[i]], i)
		}
		var rows []int32
		for _, members := range byClass {
			share := float64(len(members)) / float64(max(len(labelled), 1))
			rows = append(rows, compute.Sample(members, max(int(share*float64(SampleRows(v.Width()))), rowsPerClass))...)
		}
		var err error
		if references[at], err = newReference(pool, v.WithGaps(rows), newLayout(rows, labels.Class, batches, labels.Classes())); err != nil {
			return nil, err
		}
	}
	return references, nil
}

// A Removal is the outcome of [Remove].
type Removal struct {
	// Data has the corrected rows. It is the data that was given if nothing was corrected.
	Data *preprocess.Data
	// Transforms has, for each batch, the transform per view that gives its corrected rows.
	Transforms map[int][]preprocess.Transform
	// Effects has what was removed from each view.
	Effects []Effect
	// Confounding is the share of the variance of the labels that lies between batches, if
	// that is notable, and else 0.
	Confounding float64
	// Inseparable is true if too few batches have labels of several classes, so that
	// nothing was corrected.
	Inseparable bool
}

// Remove corrects every batch to match the labelled rows. batches has a number for each of
// data's rows, and a row with a negative one stays where it is.
func Remove(pool *compute.Pool, data *preprocess.Data, labels *preprocess.Labels, batches []int) (*Removal, error) {
	r := &Removal{Data: data, Effects: make([]Effect, len(data.Views))}
	layout := newLayout(labels.Labelled, labels.Class, batches, labels.Classes())
	share, clear := layout.confounding()
	if clear && share >= notableConfounding {
		r.Confounding = share
	}
	if r.Inseparable = share > fullConfounding; r.Inseparable {
		return r, nil
	}
	references, err := References(pool, data, labels, batches)
	if err != nil {
		return nil, err
	}
	found := corrections(pool, data, labels, references, Members(batches))
	r.Data, r.Transforms = data.Corrected(pool, batches, found)
	for v, view := range data.Views {
		r.Effects[v].Known = references[v] != nil
		for _, number := range slices.Sorted(maps.Keys(found)) {
			r.Effects[v].Add(number, references[v], &view.Transform, new(view.Transform.Corrected(found[number][v])))
		}
	}
	return r, pool.Ctx.Err()
}

// Members returns the rows of each batch, and leaves out those with a negative number.
func Members(batches []int) map[int][]int32 {
	members := make(map[int][]int32)
	for i, batch := range batches {
		if batch >= 0 {
			members[batch] = append(members[batch], int32(i))
		}
	}
	return members
}

// corrections aligns each batch, given its rows.
func corrections(pool *compute.Pool, data *preprocess.Data, labels *preprocess.Labels, references []*Reference, members map[int][]int32) map[int][]preprocess.Correction {
	// A batch with labels can be corrected better than one without. If most rows to predict are
	// in batches without labels, no batch uses its own labels. Otherwise held-out rows would be
	// better aligned than the rows to predict, and the estimate would be too high.
	strangers, width := 0, 0
	for _, rows := range members {
		if !slices.ContainsFunc(rows, labels.Known) {
			strangers += len(rows)
		}
	}
	blind := 2*strangers > len(labels.Unlabelled)
	for v, r := range references {
		if r != nil {
			width = max(width, data.Views[v].Width())
		}
	}

	numbers := slices.Sorted(maps.Keys(members))
	found := make([][]preprocess.Correction, len(numbers))
	pool.Each(len(numbers), 1, func(ws *compute.Workspace, at, _ int) {
		rows := members[numbers[at]]
		if len(compute.Filter(rows, labels.Known)) == len(labels.Labelled) {
			found[at] = make([]preprocess.Correction, len(references)) // it has all the labels, so it does not move
			return
		}
		rows = compute.Sample(rows, SampleRows(width))
		views, known := make([]blas.Matrix, len(references)), make([]int, len(rows))
		for v, r := range references {
			if r != nil {
				views[v] = data.Views[v].WithGaps(rows)
			}
		}
		for n, i := range rows {
			if known[n] = labels.Class[i]; blind {
				known[n] = -1
			}
		}
		found[at] = Align(ws, references, views, known)
	})
	byNumber := make(map[int][]preprocess.Correction)
	for at, number := range numbers {
		if found[at] != nil { // a cancelled loop leaves some out
			byNumber[number] = found[at]
		}
	}
	return byNumber
}
