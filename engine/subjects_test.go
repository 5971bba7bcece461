package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// newSubjects draws 60 subjects of 8 rows, whose class is the subject's and shows faintly. The
// first 24 have labels.
func newSubjects(random *rand.Rand) (d *toy, subjects []int) {
	const count, rows, width = 60, 8, 15
	own := mat.NewDense(count, 2*width, nil)
	own.Apply(func(subject, _ int, _ float64) float64 { return 0.3*float64(subject%2) + random.NormFloat64() }, own)
	d = drawn(inTurn(count*rows, 2, rows), 24*rows, []int{width, width}, func(v, i, j int) float64 { return own.At(i/rows, v*width+j) + random.NormFloat64()/2 })
	return d, inTurn(count*rows, count, rows)
}

// shuffle puts the rows in a random order.
func (d *toy) shuffle(random *rand.Rand) {
	random.Shuffle(len(d.Truth), func(a, b int) {
		d.Truth[a], d.Truth[b], d.Labels[a], d.Labels[b] = d.Truth[b], d.Truth[a], d.Labels[b], d.Labels[a]
		for _, x := range d.Views {
			row := slices.Clone(x.RawRowView(a))
			x.SetRow(a, x.RawRowView(b))
			x.SetRow(b, row)
		}
	})
}

func TestSubjectsAreHeldOutWholeWhetherOrNotTheyAreTold(t *testing.T) {
	skipIfShort(t)
	for _, how := range []string{"told", "told to the paper's loop", "in order", "shuffled"} {
		m := fitDraws(t, 12, func(random *rand.Rand) (*toy, Options) {
			d, subjects := newSubjects(random)
			switch how {
			case "told":
				return d, Options{Subjects: subjects}
			case "told to the paper's loop":
				return d, Options{Subjects: subjects, Settings: Settings{Graph: "views"}}
			case "shuffled":
				d.shuffle(random)
			}
			return d, Options{}
		})
		if m.accuracy < 0.6 || math.Abs(m.estimate-m.accuracy) > 0.1 || m.confidence > m.accuracy+0.1 || m.held < 0.8 {
			t.Errorf("%s: accuracy, its estimate or the confidence is off", how)
		}
		found := m.warned(`in views "view`)
		if e := m.results[0].Estimate; how[:4] == "told" && (e.Groups != 24 || e.Accuracy.High-e.Accuracy.Low < 0.2 || found > 0.3) {
			t.Errorf("%s: the estimate is %+v, and %.2f of the fits warn", how, e, found)
		} else if how[:4] != "told" && (found < 1 || m.warned("the subjects option") < 1) {
			t.Errorf("%s: the warnings are %q", how, m.results[0].Warnings)
		}
	}
}

// Only the second view is measured otherwise in the rows to predict.
func TestAShiftThatNoFoldsMatchIsNamedAndNotTakenForOneOfTheClasses(t *testing.T) {
	m := fitDraws(t, 3, func(random *rand.Rand) (*toy, Options) {
		truth := inTurn(600, 3, 1)
		return drawn(truth, 150, []int{6, 12}, func(v, i, j int) float64 {
			return 2.5*oneIf(j == truth[i]) + oneIf(v == 1 && i >= 150)*(2.5*oneIf(j == 0)+6*oneIf(j > 8)) + random.NormFloat64()
		}), Options{}
	})
	r := m.results[0]
	if m.warned(`in view "view2", `) < 1 || !warns(r, "no held-out labels can match") || m.warned("class shares of the unlabelled rows differ") > 0 {
		t.Errorf("the warnings are %q", r.Warnings)
	}
	if m.accuracy < 0.9 || m.confidence > m.accuracy || r.Estimate.Accuracy.Low > 0.2 || slices.Contains(r.Far, true) {
		t.Errorf("the estimate is %v, or accuracy, confidence or the far rows are off", r.Estimate.Accuracy)
	}
}

func TestAClassWithNoLabelNearTheOthersLowersTheFloor(t *testing.T) {
	m := fitDraws(t, 3, func(random *rand.Rand) (*toy, Options) {
		truth := slices.Concat(inTurn(200, 2, 1), inTurn(600, 3, 1))
		return drawn(truth, 200, []int{12}, func(_, i, j int) float64 { return 2.2*oneIf(j%3 == truth[i]) + random.NormFloat64() }), Options{}
	})
	if m.held < 0.99 || m.warned("a class that has no label") < 1 {
		t.Errorf("the interval misses, or the warnings are %q", m.results[0].Warnings)
	}
}

func TestCopiesOfARowAreHeldOutTogetherAndCounted(t *testing.T) {
	m := fitDraws(t, 4, func(random *rand.Rand) (*toy, Options) {
		truth := inTurn(500, 2, 1)
		d := drawn(truth, 160, []int{100}, func(_, i, _ int) float64 { return 0.15*float64(truth[i]) + random.NormFloat64() })
		for i := range 80 {
			d.Views[0].SetRow(80+i, d.Views[0].RawRowView(i))
		}
		return d, Options{}
	})
	if math.Abs(m.estimate-m.accuracy) > 0.1 || m.warned("80 labelled rows are copies") < 1 || m.warned("far") > 0 {
		t.Errorf("the estimate is off, or the warnings are %q", m.results[0].Warnings)
	}
}

func TestRowsThatRepeatByChanceAreNoCopies(t *testing.T) {
	random, truth := rand.New(rand.NewPCG(1, 2)), inTurn(400, 2, 1)
	first := 0
	d := drawn(truth, 100, []int{2}, func(_, i, j int) float64 {
		if j == 0 {
			first = random.IntN(2)
			return float64(first)
		}
		return float64(first ^ truth[i])
	})
	if r := d.fit(t, Options{}); r.Estimate.Accuracy.Value < 0.95 || len(r.Warnings) > 0 {
		t.Errorf("the estimate is %v, and the warnings %q", r.Estimate.Accuracy, r.Warnings)
	}
}

func TestBatchesAreHeldOutWholeOnlyIfTheRowsToPredictAreInOthers(t *testing.T) {
	d := newToy(600, 2, 1, 4)
	same, others := inTurn(600, 6, 100), inTurn(600, 6, 100)
	for i, label := range d.Labels {
		if label == NoLabel {
			others[i] += 6
		}
	}
	if a, b := d.fit(t, Options{Batches: same}).Estimate.Groups, d.fit(t, Options{Batches: others}).Estimate.Groups; a != 0 || b != 6 {
		t.Errorf("%d and %d batches were held out whole", a, b)
	}
}

func TestGroupsThatTheFoldsCannotMirrorAreToldOf(t *testing.T) {
	d, lone := newToy(600, 2, 1, 4), make([]int, 600)
	for i, label := range d.Labels {
		lone[i] = int(oneIf(label == NoLabel))
	}
	if r := d.fit(t, Options{Subjects: lone}); !warns(r, "all labels are from one subject") || r.Estimate.Accuracy.Low > 0.5 {
		t.Errorf("with one labelled subject the estimate is %v, and the warnings %q", r.Estimate.Accuracy, r.Warnings)
	}
	if r := d.fit(t, Options{Subjects: inTurn(600, 30, 20)}); !warns(r, "100% of the unlabelled rows are of subjects that have labels") {
		t.Errorf("with labels in every subject the warnings are %q", r.Warnings)
	}
}

func TestARowThatEverySubjectHasDoesNotJoinThemAll(t *testing.T) {
	d, subjects := newSubjects(rand.New(rand.NewPCG(1, 2)))
	for v := range d.Views {
		d.Edit(v, func(i, _ int, x float64) float64 { return x * oneIf(i%8 > 0) })
	}
	if e := d.fit(t, Options{Subjects: subjects}).Estimate; e == nil || e.Groups != 24 {
		t.Errorf("the estimate is %+v", e)
	}
}

// Nine in ten labelled rows of a class ran on that class's plate, and the other rows on either.
func TestAPlateThatGoesWithTheClassOnlyAmongTheLabelsIsNoticed(t *testing.T) {
	m := fitDraws(t, 3, func(random *rand.Rand) (*toy, Options) {
		truth, plate := inTurn(700, 2, 1), inTurn(700, 2, 2)
		for i := range 200 {
			plate[i] = truth[i] ^ int(oneIf(i/2%10 == 0))
		}
		return drawn(truth, 200, []int{60}, func(_, i, j int) float64 {
			return 0.4*oneIf(j < 30)*float64(truth[i]) + 1.5*oneIf(j >= 30)*float64(plate[i]) + random.NormFloat64()
		}), Options{}
	})
	if m.warned("confounded with the class") < 1 || m.held < 0.99 {
		t.Errorf("the interval misses, or the warnings are %q", m.results[0].Warnings)
	}
}
