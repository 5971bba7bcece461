package bench

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/grouping"
	"github.com/ssimv-tsk/ssimv/internal/viewrows"
)

// ErrInfeasible is wrapped by the error for a missing rate that would leave
// some row with no view.
var ErrInfeasible = errors.New("some row would be left with no view")

// A Condition says how much of a data set is hidden.
type Condition struct {
	// Labelled is the share of each class that keeps its label, unless Draw
	// says otherwise. Every class keeps at least one.
	Labelled float64 `json:"labelled"`
	// Missing is the share of rows that each lose one view.
	Missing float64 `json:"missing"`
	// PerView makes Missing the share of its rows that every view loses. Each
	// row still keeps a view, so with V views it can be at most (V−1)/V.
	PerView bool `json:"per_view"`
	// Draw says how the labelled rows are picked.
	Draw Draw `json:"draw,omitempty"`
}

// A Draw is a way to pick the labelled rows. In each, every class keeps a label.
type Draw string

const (
	// Stratified labels the same share of each class, and so reveals the class shares.
	Stratified Draw = ""
	// Random labels one row of each class, and then any rows until Labelled is the share of all.
	Random Draw = "random"
	// PerClass makes Labelled the number of labels in each class. A class with no
	// more rows than that leaves one to be scored, if it has two.
	PerClass Draw = "per-class"
)

func (c Condition) check() error {
	switch {
	case c.Draw != Stratified && c.Draw != Random && c.Draw != PerClass:
		return fmt.Errorf("the draw is %q; want %q, %q or none", c.Draw, Random, PerClass)
	case c.Draw == PerClass && !(c.Labelled >= 1 && math.Mod(c.Labelled, 1) == 0):
		return fmt.Errorf("the number of labels per class is %v; want a whole number from 1", c.Labelled)
	case c.Draw != PerClass && !(c.Labelled > 0 && c.Labelled <= 1):
		return fmt.Errorf("the label rate is %v; want a share above 0 and at most 1, such as 0.3", c.Labelled)
	}
	if !(c.Missing >= 0 && c.Missing <= 1) {
		return fmt.Errorf("the missing rate is %v; want a share from 0 to 1, such as 0.5", c.Missing)
	}
	return nil
}

// Data is a fully labelled data set.
type Data struct {
	// Views are N×d, with a row of NaN where a row lacks the view.
	Views []*mat.Dense
	// Sparse, unless it is nil, is as long as Views, and stands in for those that are nil.
	// They stay sparse for the engine. The other methods make dense copies.
	Sparse []engine.Sparse
	// Labels has a class index from 0 for each row.
	Labels []int
	// Subjects and Batches are as in [engine.Options], and may be nil. With either, whole
	// groups are labelled and the others scored, and a condition's Labelled counts groups.
	// The groups are the batches, or the subjects if one of those is in two batches.
	Subjects, Batches []int
}

// Matrices returns the views as [engine.Fit] takes them. One that is not given is nil.
func (d Data) Matrices() []mat.Matrix {
	views := make([]mat.Matrix, len(d.Views))
	for v, x := range d.Views {
		if x != nil {
			views[v] = x
		} else if v < len(d.Sparse) && d.Sparse[v].Matrix != nil {
			views[v] = d.Sparse[v]
		}
	}
	return views
}

// A Split is a data set with some labels and views hidden.
type Split struct {
	// Views and Labels are what a method may see, as [engine.Fit] takes them.
	Views  []mat.Matrix
	Labels []int

	truth    []int
	hidden   []int        // the rows that are scored
	complete []mat.Matrix // the views before any was hidden; nil if not kept

	subjects, batches []int
}

// Hide returns a copy of d under the condition c. Views that d already lacks
// stay missing, and the rate is taken from what it has. A row with no view is
// neither labelled nor scored.
//
// One seed hides the same views at every label rate and the same labels at every
// missing rate, and a higher label rate only adds labels. Whether c is feasible
// does not depend on the seed.
func (d Data) Hide(c Condition, seed uint64) (*Split, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	views, present := d.Matrices(), newPresence(len(d.Labels), len(d.Views))
	for v, x := range views {
		for i, has := range viewrows.Present(x) {
			present.row(i)[v] = has
		}
	}
	groups, _ := grouping.Groups(d.Subjects, d.Batches)
	s, err := hide(present, d.Labels, groups, c, seed)
	if err != nil {
		return nil, err
	}
	s.complete, s.subjects, s.batches = views, d.Subjects, d.Batches
	for v, x := range views {
		var lacking []int
		for i := range d.Labels {
			if !present.row(i)[v] {
				lacking = append(lacking, i)
			}
		}
		s.Views = append(s.Views, withoutRows(x, lacking))
	}
	return s, nil
}

// withoutRows returns a view that the listed rows lack. A sparse one shares its values with x.
func withoutRows(x mat.Matrix, lacking []int) mat.Matrix {
	if s, isSparse := x.(engine.Sparse); isSparse {
		return engine.Sparse{Matrix: s.Matrix, Missing: lacking}
	}
	holed := mat.DenseCopyOf(x)
	for _, i := range lacking {
		blank(holed.RawRowView(i))
	}
	return holed
}

func (d Data) check() error {
	if len(d.Views) == 0 {
		return errors.New("the data has no view")
	}
	for v, x := range d.Matrices() {
		rows := -1
		if x != nil {
			rows, _ = x.Dims()
		}
		if rows != len(d.Labels) {
			return fmt.Errorf("view %d does not have a row for each of the %d labels", v+1, len(d.Labels))
		}
		if s, _ := x.(engine.Sparse); slices.ContainsFunc(s.Missing, func(i int) bool { return i < 0 || i >= rows }) {
			return fmt.Errorf("view %d lists a row as missing that is not among its %d", v+1, rows)
		}
	}
	for i, label := range d.Labels {
		if label < 0 {
			return fmt.Errorf("row %d has no label, and scoring needs all of them", i+1)
		}
	}
	if n := len(d.Labels); d.Subjects != nil && len(d.Subjects) != n || d.Batches != nil && len(d.Batches) != n {
		return fmt.Errorf("there are %d rows, %d subjects and %d batches; give one for each row, or none", n, len(d.Subjects), len(d.Batches))
	}
	if len(d.Labels) == 0 {
		return errors.New("the data has no row")
	}
	return nil
}

// hide removes views from present and returns a split that lacks only its Views.
// groups is nil if every row stands alone.
func hide(present presence, truth, groups []int, c Condition, seed uint64) (*Split, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	remove := present.removeFromRows
	if c.PerView {
		remove = present.removeFromViews
	}
	if err := remove(c.Missing, random(seed, streamViews)); err != nil {
		return nil, err
	}
	s := &Split{truth: truth, Labels: slices.Repeat([]int{engine.NoLabel}, len(truth))}
	order := slices.DeleteFunc(random(seed, streamLabels).Perm(len(truth)), func(i int) bool { return present.count(i) == 0 })
	if groups != nil {
		return s, s.labelGroups(c, order, groups, seed)
	}
	quota := c.quotas(truth, order)
	for _, i := range order {
		if quota[truth[i]] == 0 {
			s.hidden = append(s.hidden, i)
			continue
		}
		quota[truth[i]]--
		s.Labels[i] = truth[i]
	}
	return s, nil
}

// quotas returns the number of labels in each class, given the rows in random order.
func (c Condition) quotas(truth, order []int) []int {
	sizes, quota := make([]int, slices.Max(truth)+1), make([]int, slices.Max(truth)+1)
	var later []int // the rows that are not the first of their class
	for _, i := range order {
		if sizes[truth[i]]++; sizes[truth[i]] > 1 {
			later = append(later, i)
		}
	}
	for class, size := range sizes {
		switch c.Draw {
		case Stratified:
			quota[class] = share(c.Labelled, size)
		case PerClass:
			quota[class] = int(min(c.Labelled, float64(size-1)))
		}
		quota[class] = max(1, quota[class])
	}
	if firsts := len(order) - len(later); c.Draw == Random {
		for _, i := range later[:max(0, share(c.Labelled, len(order))-firsts)] {
			quota[truth[i]]++
		}
	}
	return quota
}

// Hidden returns the number of rows that are scored.
func (s *Split) Hidden() int { return len(s.hidden) }

// Each kind of random choice has its own stream, so that one does not shift another.
const (
	streamViews = iota + 1
	streamLabels
	streamShape
	streamClasses
	streamRows // and those after it, one per view
)

func random(seed, stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(mix(seed), mix(stream)))
}

// mix is the SplitMix64 hash, which turns consecutive seeds into unrelated ones.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func share(rate float64, of int) int { return int(math.RoundToEven(rate * float64(of))) }

func isNumber(x float64) bool { return !math.IsNaN(x) }

func blank(row []float64) {
	for j := range row {
		row[j] = math.NaN()
	}
}
