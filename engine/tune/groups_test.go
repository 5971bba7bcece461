package tune

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// runsOf numbers so many rows in runs of the given length.
func runsOf(length, rows int) []int {
	groups := make([]int, rows)
	for i := range groups {
		groups[i] = i / length
	}
	return groups
}

func (d data) judge(t *testing.T, options engine.Options) *judge {
	t.Helper()
	j, err := newJudge(t.Context(), d.views, d.labels, options)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

// divides reports whether some group has rows in two folds.
func divides(folds [][]int, groups []int) bool {
	foldOf := map[int]int{}
	for fold, rows := range folds {
		for _, i := range rows {
			if other, seen := foldOf[groups[i]]; seen && other != fold {
				return true
			}
			foldOf[groups[i]] = fold
		}
	}
	return false
}

// Each subject has a place of its own, which says nothing of its class.
func TestASearchDoesNotScoreSubjectsThatItSaw(t *testing.T) {
	const rows, each = 480, 8
	random, subjects := rand.New(rand.NewPCG(1, 1)), runsOf(each, rows)
	x, labels := mat.NewDense(rows, 40, nil), slices.Repeat([]int{engine.NoLabel}, rows)
	places := mat.NewDense(rows/each, 40, nil)
	places.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, places)
	x.Apply(func(i, j int, _ float64) float64 { return places.At(subjects[i], j) + 0.3*random.NormFloat64() }, x)
	for i := range 40 * each {
		labels[i] = subjects[i] % 2
	}
	r := data{[]mat.Matrix{x}, labels}.search(t, Options{Options: engine.Options{Subjects: subjects}, Budget: 1})
	if math.Abs(r.Accuracy-0.5) > 0.2 || r.HeldOut != 30*each || r.StandardError < 0.08 {
		t.Errorf("the accuracy is %v ± %v, from %d labels", r.Accuracy, r.StandardError, r.HeldOut)
	}
}

func TestBatchesAreHeldOutIfTheRowsToLabelAreFromOthers(t *testing.T) {
	d, subjects := newData(200, 120, 3, 1), runsOf(4, 200)
	apart, mixed := runsOf(20, 200), make([]int, 200)
	for i := range mixed {
		mixed[i] = subjects[i] % 6
	}
	if folds := d.judge(t, engine.Options{Subjects: subjects, Batches: apart}).folds; len(folds) != foldCount || divides(folds, apart) {
		t.Errorf("with labels in some batches, the folds are %v", folds)
	}
	if folds := d.judge(t, engine.Options{Subjects: subjects, Batches: mixed}).folds; divides(folds, subjects) || !divides(folds, mixed) {
		t.Errorf("with labels in every batch, the folds are %v", folds)
	}
	if folds := d.judge(t, engine.Options{Batches: runsOf(60, 200)}).folds; folds != nil {
		t.Errorf("two labelled batches give the folds %v", folds)
	}
}

func TestNoFoldHidesAWholeClass(t *testing.T) {
	d, subjects := newData(100, 80, 3, 1), runsOf(4, 100)
	d.labels[8], d.labels[9] = 2, 2
	hidden := slices.Concat(d.judge(t, engine.Options{Subjects: subjects}).folds...)
	if len(hidden) != 76 || slices.ContainsFunc(hidden, func(i int) bool { return subjects[i] == 2 }) {
		t.Errorf("the folds hide %v", hidden)
	}
}

// A trial mends ten rows in each fold. That is clear if they are ten subjects, and luck if they are one.
func TestAGainMustHoldForManySubjects(t *testing.T) {
	for each, want := range map[int]int{1: 1, 10: 0} {
		j, rows := &judge{groups: runsOf(each, 40)}, runsOf(1, 40)
		trial := func(index int, wrong []int) Trial {
			return Trial{Index: index, Of: 2, Folds: slices.Repeat([]Fold{{Rows: len(rows), Wrong: wrong, Groups: j.tally(rows, wrong)}}, foldCount)}
		}
		r, err := Select([]Trial{trial(0, rows[:10]), trial(1, nil)})
		if err != nil || r.Chosen != want {
			t.Errorf("with %d rows a subject, the result is %+v, and the error %v", each, r, err)
		}
	}
}

func TestTrialsWithOtherGroupsAreRefused(t *testing.T) {
	start := Trial{Of: 2, Folds: slices.Repeat([]Fold{{Rows: 4, Groups: []Tally{{Rows: 4}}}}, foldCount)}
	other := Trial{Index: 1, Of: 2, Folds: slices.Repeat([]Fold{{Rows: 4}}, foldCount)}
	if _, err := Select([]Trial{start, other}); err == nil {
		t.Error("they were taken for one search")
	}
}
