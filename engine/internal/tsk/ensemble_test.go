package tsk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"gonum.org/v1/gonum/mat"
)

// newBoard returns labelled points on a chessboard of the given side, followed by noise.
func newBoard(rows, side, noise int) *enginetest.Toy {
	random, x := rand.New(rand.NewPCG(1, 2)), mat.NewDense(rows, 2+noise, nil)
	x.Apply(func(int, int, float64) float64 { return float64(side) * random.Float64() }, x)
	d := &enginetest.Toy{Views: []*mat.Dense{x}}
	for i := range rows {
		d.Labels = append(d.Labels, (int(x.At(i, 0))+int(x.At(i, 1)))%2)
	}
	return d
}

// learn learns a toy's ensemble with the default settings, after change has had its say.
func learn(t *testing.T, d *enginetest.Toy, change func(l *Learner)) *Ensemble {
	t.Helper()
	pool, log, data := d.Prepare(t, "zscore")
	labels := data.Labels(d.Labels, slices.Max(d.Labels)+1)
	l := &Learner{
		Pool: pool, Labels: labels, Config: Config{Rules: -1, Joined: "auto", Width: 2.5, Relevance: 1, Beta1: 0.1, Beta2: 1, Refine: 3},
		Budget: budget.Budget{Limits: budget.Usual(), Rows: len(data.All), Labelled: len(labels.Labelled), Classes: labels.Classes()},
	}
	if change != nil {
		change(l)
	}
	e, err := l.LearnEnsemble(log, data.Views, data.All, []*preprocess.Labels{labels})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func asLarge(l *Learner) { l.Budget.Small = 100 }

// The board is squeezed onto its diagonal, so only steep slopes can follow it.
func TestCleanClassesThatNeedSteepSlopesGetALowerPenalty(t *testing.T) {
	d := newBoard(600, 2, 0)
	board := mat.DenseCopyOf(d.Views[0])
	d.Edit(0, func(i, j int, _ float64) float64 { return board.At(i, 0) + float64(j)*board.At(i, 1)/20 })
	spec := learn(t, d, nil).Members[0].Spec
	if usual := withRules(Spec{budget.FewestRules, 2.5, denseRidge}, spec.Rules); spec.Rules == budget.FewestRules || spec.Ridge >= usual.Ridge {
		t.Errorf("the settings are %+v, where the search starts from %+v", spec, usual)
	}
}

func TestLabelsBeyondTheEvidenceBringMoreRules(t *testing.T) {
	const evidence = 200
	if spec := learn(t, newBoard(1000, 3, 0), func(l *Learner) { l.Budget.Evidence = evidence }).Members[0].Spec; spec.Rules <= evidence/labelsPerRule {
		t.Errorf("the settings are %+v", spec)
	}
}

// Each subject has a place of its own and a random class, which many rules can only memorise.
func TestRulesAreNotChosenForRecognisingSubjects(t *testing.T) {
	d, random, subjects := newBoard(400, 2, 3), rand.New(rand.NewPCG(3, 4)), make([]int, 400)
	for i := range subjects {
		subjects[i], d.Labels[i] = i/10, i/10%2
	}
	places := mat.DenseCopyOf(d.Views[0])
	d.Edit(0, func(i, j int, _ float64) float64 { return places.At(i/10, j) + random.NormFloat64()/20 })
	byRow, bySubject := learn(t, d, nil).Members[0].Spec, learn(t, d, func(l *Learner) { l.Group = subjects }).Members[0].Spec
	if byRow.Rules == budget.FewestRules || bySubject.Rules > budget.FewestRules {
		t.Errorf("leaving out rows gives %d rules, and leaving out subjects %d", byRow.Rules, bySubject.Rules)
	}
}

func TestALargeFitJoinsViewsOnlyIfThatHelps(t *testing.T) {
	board := newBoard(600, 2, 1)
	x := board.Views[0]
	board.Views = nil
	for j := range 3 {
		board.Views = append(board.Views, mat.DenseCopyOf(x.Slice(0, 600, j, j+1)))
	}
	easy := enginetest.NewToy(1000, 2, 6, 3, 3, 3)
	if joined, apart := learn(t, board, asLarge), learn(t, easy, asLarge); len(joined.Members) != 4 || len(apart.Members) != 3 {
		t.Errorf("a chessboard across views gets %d bases, and easy classes %d", len(joined.Members), len(apart.Members))
	}
}

func TestTheJoinedBaseOfTwoViewsSparesTheRowsThatLackOne(t *testing.T) {
	two, three := learn(t, enginetest.NewToy(200, 2, 1, 3, 3), nil), learn(t, enginetest.NewToy(200, 2, 1, 3, 3, 3), nil)
	if !two.Members[2].Whole || three.Members[3].Whole {
		t.Error("only the joined base of two views should read complete rows alone")
	}
}

// All features follow one strong factor. The class is either that factor's sign, or a faint
// difference between two features that the leading component lacks.
func TestSlopesKeepToPrincipalComponentsUnlessTheClassLiesOutside(t *testing.T) {
	for _, faint := range []bool{false, true} {
		d, random := newBoard(600, 2, 18), rand.New(rand.NewPCG(5, 6))
		factor := mat.DenseCopyOf(d.Views[0])
		d.Edit(0, func(i, _ int, _ float64) float64 { return factor.At(i, 0) - 1 + random.NormFloat64()/30 })
		for i := range d.Labels {
			telling := factor.At(i, 0) - 1
			if faint {
				telling = d.Views[0].At(i, 0) - d.Views[0].At(i, 1)
			}
			d.Labels[i] = int(math.Copysign(0.5, telling) + 0.5)
		}
		e := learn(t, d, func(l *Learner) { asLarge(l); l.Config.Relevance = 0 })
		if reduced := e.Members[0].basis.Rows > 0; reduced == faint {
			t.Errorf("with a faint class %v, the slopes were reduced: %v", faint, reduced)
		}
	}
}

func TestViewsAreWeighedAsFarAsTheLabelsCanTell(t *testing.T) {
	weights := func(labels float64) []float64 {
		variance := 2 / (labels * (labels - 1))
		return weighViews([]alignment{{0.3, variance}, {0, variance}}, 1)
	}
	if few, many := weights(8), weights(500); few[1] < 0.3 || many[1] > 0.01 {
		t.Errorf("a view that shows nothing weighs %.3f with 8 labels, and %.3f with 500", few[1], many[1])
	}
}
