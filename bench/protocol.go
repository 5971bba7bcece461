package bench

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
)

// ErrInfeasible is wrapped by the error for a missing rate that would leave
// some row with no view.
var ErrInfeasible = errors.New("some row would be left with no view")

// A Condition says how much of a data set is hidden.
type Condition struct {
	// Labelled is the share of each class that keeps its label. Every class
	// keeps at least one.
	Labelled float64 `json:"labelled"`
	// Missing is the share of rows that each lose one view.
	Missing float64 `json:"missing"`
	// PerView makes Missing the share of its rows that every view loses. Each
	// row still keeps a view, so with V views it can be at most (V−1)/V.
	PerView bool `json:"per_view"`
}

func (c Condition) check() error {
	if !(c.Labelled > 0 && c.Labelled <= 1) {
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
	// Labels has a class index from 0 for each row.
	Labels []int
}

// A Split is a data set with some labels and views hidden.
type Split struct {
	// Views and Labels are what a method may see, as [engine.Fit] takes them.
	Views  []mat.Matrix
	Labels []int

	truth    []int
	hidden   []int        // the rows that are scored
	complete []*mat.Dense // the views before any was hidden; nil if not kept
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
	present := newPresence(len(d.Labels), len(d.Views))
	for v, x := range d.Views {
		for i := range d.Labels {
			present.row(i)[v] = slices.ContainsFunc(x.RawRowView(i), isNumber)
		}
	}
	s, err := hide(present, d.Labels, c, seed)
	if err != nil {
		return nil, err
	}
	s.complete = d.Views
	for v, x := range d.Views {
		holed := mat.DenseCopyOf(x)
		for i := range d.Labels {
			if !present.row(i)[v] {
				blank(holed.RawRowView(i))
			}
		}
		s.Views = append(s.Views, holed)
	}
	return s, nil
}

func (d Data) check() error {
	if len(d.Views) == 0 {
		return errors.New("the data has no view")
	}
	for v, x := range d.Views {
		if x == nil || x.RawMatrix().Rows != len(d.Labels) {
			return fmt.Errorf("view %d does not have a row for each of the %d labels", v+1, len(d.Labels))
		}
	}
	for i, label := range d.Labels {
		if label < 0 {
			return fmt.Errorf("row %d has no label, and scoring needs all of them", i+1)
		}
	}
	if len(d.Labels) == 0 {
		return errors.New("the data has no row")
	}
	return nil
}

// hide removes views from present and returns a split that lacks only its Views.
func hide(present presence, truth []int, c Condition, seed uint64) (*Split, error) {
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
	quota := make([]int, slices.Max(truth)+1)
	order := slices.DeleteFunc(random(seed, streamLabels).Perm(len(truth)), func(i int) bool { return present.count(i) == 0 })
	for _, i := range order {
		quota[truth[i]]++
	}
	for class, size := range quota {
		quota[class] = max(1, share(c.Labelled, size))
	}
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
