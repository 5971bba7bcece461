package compact

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

func learnOn(t *testing.T, in Input, budget, threads int) Rules {
	t.Helper()
	return Learn(compute.NewPool(t.Context(), threads), in, budget)
}

// withLabels makes the fit's classes of the first rows the user's.
func withLabels(in Input, labelled int) Input {
	copy(in.Known, in.Fitted[:labelled])
	return in
}

func TestBothKindsOfRowAreWithheld(t *testing.T) {
	for _, c := range []struct{ rows, labelled, wantLabelled, wantUnlabelled int }{
		{630, 30, 30, 100},
		{600, 300, 150, 50},
		{600, 600, 200, 0},
		{600, 3, 0, 0},
		{30000, 9000, 2000, 1000},
	} {
		in := withLabels(newInput(c.rows, 2, byFirst, 1), c.labelled)
		test := newTest(in, allRows(in))
		if len(test.Labelled) != c.wantLabelled || len(test.Unlabelled) != c.wantUnlabelled || test.Independent != c.wantLabelled+c.wantUnlabelled {
			t.Errorf("%+v: the test has %d and %d rows, of which %d are independent", c, len(test.Labelled), len(test.Unlabelled), test.Independent)
		}
		if !slices.Equal(test.withheld, slices.Concat(test.Labelled, test.Unlabelled)) {
			t.Errorf("%+v: other rows are withheld than tested", c)
		}
	}
}

func TestEachClassKeepsHalfOfItsRows(t *testing.T) {
	in := newInput(300, 3, byFirst, 1)
	copy(in.Fitted, []int{2, 2, 2, 2, 2})
	withheld := newTest(withLabels(in, 20), allRows(in)).withheld
	if small := compute.Filter(withheld, func(i int32) bool { return i < 5 }); len(small) != 2 {
		t.Errorf("of a class of five rows, %v are withheld", small)
	}
}

func TestSubjectsAreWithheldWhole(t *testing.T) {
	in := withLabels(newInput(600, 2, byFirst, 1), 95)
	for i := range 600 {
		in.Subjects = append(in.Subjects, i/10)
	}
	test, rows := newTest(in, allRows(in)), map[int]int{}
	for _, i := range test.withheld {
		rows[in.Subjects[i]]++
	}
	if len(rows) != test.Independent || len(test.withheld) != 10*len(rows) || len(test.Labelled) < 50 || len(test.Unlabelled) < 50 {
		t.Errorf("the subjects lose %v rows, and %d are said to be independent", rows, test.Independent)
	}
	clear(in.Subjects)
	if test := newTest(in, allRows(in)); len(test.Labelled) != 95 {
		t.Errorf("with one subject, %d labels test the rules", len(test.Labelled))
	}
}

// Swapping the classes of the test's rows changes the model, and must not change the trial.
func TestTheTrialDoesNotLearnFromItsTest(t *testing.T) {
	in := withLabels(newInput(400, 2, func(x []float64, _ *rand.Rand) int { return above(x[0] + x[1]) }, 4), 40)
	before := learnOn(t, in, 4, 1)
	for _, i := range before.Test.withheld {
		in.Fitted[i] = 1 - in.Fitted[i]
	}
	after := learnOn(t, in, 4, 1)
	if !reflect.DeepEqual(before.Test, after.Test) || !reflect.DeepEqual(before.Trial, after.Trial) || reflect.DeepEqual(before.Bases, after.Bases) {
		t.Errorf("the trial went from %+v to %+v", before.Trial, after.Trial)
	}
}

func TestWhereRowsAboundTheTrialIsTheModel(t *testing.T) {
	in := withLabels(newInput(4000, 2, byFirst, 2), 100)
	if r := learnOn(t, in, 4, 1); r.Trial == nil || !reflect.DeepEqual(r.Trial, r.Bases) {
		t.Errorf("the trial is %+v, and the model %+v", r.Trial, r.Bases)
	}
	for i := range in.Fitted {
		in.Subjects = append(in.Subjects, i/200)
	}
	if r := learnOn(t, in, 4, 1); r.Trial == nil || reflect.DeepEqual(r.Trial, r.Bases) {
		t.Error("the model did without the subjects of the test")
	}
}

func TestRulesGiveTheFitsClassesAtAnyThreadCount(t *testing.T) {
	in := withLabels(newInput(900, 4, func(x []float64, _ *rand.Rand) int { return 2*above(x[0]) + above(x[4]+x[5]) }, 3, 3), 90)
	r := learnOn(t, in, 16, 1)
	outputs, agree := outputsOf(in, r.Bases), 0
	for i, c := range in.Fitted {
		if compute.Argmax(blas.Row(outputs, i)) == c {
			agree++
		}
	}
	if agree < 810 {
		t.Errorf("they agree on %d of 900 rows", agree)
	}
	if !reflect.DeepEqual(r, learnOn(t, in, 16, 3)) {
		t.Error("three threads give other rules")
	}
}
