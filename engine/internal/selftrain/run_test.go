package selftrain

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
)

// The runs share the class shares, the weights that held-out labels choose and any rules that
// labels place. Those are fixed here, and the engine's tests measure their leak on noise.
func TestChangingHiddenLabelsLeavesTheirRunAlone(t *testing.T) {
	for name, change := range map[string]func(f *fit){
		"factored": func(*fit) {},
		"sampled":  func(f *fit) { f.config.Sample = 60 },
	} {
		before, after := newFit(t, enginetest.NewToy(200, 2, 0.15, 4, 3, 3)), newFit(t, enginetest.NewToy(200, 2, 0.15, 4, 3, 3))
		folds := after.in.Folds
		for run, labels := range folds.Visible {
			class := slices.Clone(labels.Class)
			for at, i := range folds.Hidden {
				if folds.HiddenFrom[at] == 1 && run != 1 {
					class[i] = 1 - class[i]
				}
			}
			folds.Visible[run] = preprocess.NewLabels(class, 2)
		}
		change(before)
		change(after)
		a, b := before.run(t).Evidence, after.run(t).Evidence
		for at, run := range folds.HiddenFrom {
			same := floats.EqualApprox(blas.Row(a.Fit.HeldOut, at), blas.Row(b.Fit.HeldOut, at), 1e-8) &&
				floats.EqualApprox(blas.Row(a.Rules.HeldOut, at), blas.Row(b.Rules.HeldOut, at), 1e-8)
			if same != (run == 1) {
				t.Errorf("%s: the outputs of row %d, hidden from run %d, stayed the same: %v", name, a.Rows[at], run, same)
			}
		}
	}
}

func TestAChoiceMovesOnlyOnEvidence(t *testing.T) {
	f := newFit(t, enginetest.NewToy(400, 2, 1, 2)).choosing()
	f.run(t)
	e := newEnv(f.pool, f.log, f.in, f.config)
	// The outputs are wrong for so many of the 80 hidden rows, at each weight.
	for _, c := range []struct {
		wrong  []int
		stride int
		want   float64
	}{
		{[]int{20, 20, 20, 20}, 1, 1},
		{[]int{20, 20, 18, 0}, 1, 1}, // too little gain in reach
		{[]int{20, 20, 18, 0}, 2, 3},
		{[]int{0, 20, 10, 9}, 1, 2},
		{[]int{18, 20, 18, 20}, 1, 0}, // the same gain is enough to fall
	} {
		weight := choice{values: []float64{0, 1, 2, 3}, stride: c.stride, toRise: strong, toFall: fair}.startingAt(e, 1)
		weight.improve(e, newLabels(e, f.in.Shares), func(value float64) blas.Matrix {
			held := blas.New(len(e.folds.Hidden), 2)
			for at, class := range e.folds.Classes() {
				if at < c.wrong[int(value)] {
					class = 1 - class
				}
				blas.Row(held, at)[class] = 1
			}
			return held
		})
		if weight.chosen()[0] != c.want {
			t.Errorf("with the mistakes %v and a stride of %d, the weight is %v; want %v", c.wrong, c.stride, weight.chosen()[0], c.want)
		}
	}
}

func TestARunsOwnHiddenRowsHaveNoSayInItsChoices(t *testing.T) {
	f := newFit(t, enginetest.NewToy(400, 2, 1, 2)).choosing()
	f.run(t)
	e := newEnv(f.pool, f.log, f.in, f.config)
	weight := choice{values: []float64{0, 1}, stride: 1, toRise: strong}.startingAt(e, 0)
	weight.improve(e, newLabels(e, f.in.Shares), func(value float64) blas.Matrix {
		held := blas.New(len(e.folds.Hidden), 2)
		for at, class := range e.folds.Classes() {
			if e.folds.HiddenFrom[at] == 3 && value == 0 { // only these gain from the higher weight
				class = 1 - class
			}
			blas.Row(held, at)[class] = 1
		}
		return held
	})
	if got, want := weight.chosen(), []float64{1, 1, 1, 0, 1, 1}; !slices.Equal(got, want) {
		t.Errorf("the runs' weights are %v; want %v", got, want)
	}
}

// Each subject is an island of the graph, and the unlabelled ones get nothing from it.
func TestRowsThatNoLabelReachesKeepTheOutputsOfTheRules(t *testing.T) {
	outputs := compute.Shape([]float64{0.9, 0.1, 0.2, 0.8}, 2, 2)
	got := compute.Clone(outputs)
	mixReached(got, []float64{1}, compute.Shape([]float64{0.5, 0.5, 1, 0}, 2, 2))
	if want := []float64{0.9, 0.1, 1, 0}; !floats.EqualApprox(got.Data, want, 1e-12) {
		t.Errorf("the outputs are %v; want %v", got.Data, want)
	}
}

// Here the labels follow a faint feature, while the rows cluster by a strong one. Pseudo
// labels drift toward the clusters, and are then set aside.
func TestPseudoLabelsThatMisleadAreNotTrusted(t *testing.T) {
	d := enginetest.NewToy(1000, 2, 0, 12)
	d.Edit(0, func(i, j int, noise float64) float64 {
		if j == 0 {
			return float64(d.Truth[i]) + noise/3
		}
		cluster := d.Truth[i]
		if i/10%4 == 0 {
			cluster = 1 - cluster
		}
		return 3*float64(cluster) + noise
	})
	f := newFit(t, d).choosing()
	f.config.LabelWeight = 0
	r, right := f.run(t), 0.0
	for _, i := range r.Looped {
		if compute.Argmax(blas.Row(r.Scores, int(i))) == d.Truth[i] {
			right += 1 / float64(len(r.Looped))
		}
	}
	if r.Trust == 1 || right < 0.88 {
		t.Errorf("the trust is %v, and accuracy %.3f", r.Trust, right)
	}
	for i := 90; i < len(d.Labels); i++ {
		d.Labels[i] = -1
	}
	f = newFit(t, d).choosing()
	f.config.LabelWeight = 0
	if r := f.run(t); r.Trust < 1 {
		t.Errorf("%d labels brought the trust to %v", len(r.Evidence.Rows), r.Trust)
	}
	if r := newFit(t, enginetest.NewToy(600, 3, 0.5, 30)).choosing().run(t); r.Trust < 1 {
		t.Errorf("on plain classes the trust is %v", r.Trust)
	}
}

func TestTheJoinedBaseGivesWayWhereItsViewsAreMostlyNoise(t *testing.T) {
	d := enginetest.NewToy(400, 2, 0, append([]int{1}, slices.Repeat([]int{10}, 11)...)...)
	d.Edit(0, func(i, _ int, noise float64) float64 { return 1.5*float64(d.Truth[i]) + noise })
	if bases := newFit(t, d).choosing().run(t).Bases; bases[12].Weight >= 0.5 {
		t.Errorf("the joined base weighs %v", bases[12].Weight)
	}
}

func TestManyLabelsOutweighPseudoLabelsThatAreMostlyWrong(t *testing.T) {
	f := newFit(t, enginetest.NewToy(400, 4, 1, 2))
	f.run(t)
	for _, c := range []struct {
		evidence int
		right    bool
		raised   bool
	}{{100, false, true}, {100, true, false}, {2000, false, false}} {
		f.in.Budget.Evidence = c.evidence
		e := newEnv(f.pool, f.log, f.in, f.config)
		l := newLabels(e, f.in.Shares) // whose outputs of 0 give every row the first class
		for at, i := range e.folds.Hidden {
			if c.right {
				blas.Row(e.folds.Block(l.voted, e.folds.HiddenFrom[at]), int(i))[e.folds.Classes()[at]] = 1
			}
		}
		if weight := labelWeight(e, l); (weight > 4) != c.raised {
			t.Errorf("%+v: one label among five rows weighs %v", c, weight)
		}
	}
}

func TestRowsThatAreOnlyInTheGraphGetTheOutputsOfTheRules(t *testing.T) {
	f := newFit(t, enginetest.NewToy(300, 3, 1, 3, 3))
	f.run(t)
	e := newEnv(f.pool, f.log, f.in, f.config)
	e.unfitted = e.unlabelled[:100]
	bases, l, vote := newBases(e, f.in.Rules.Members), newLabels(e, f.in.Shares), newVote(e, f.in.Rules.Weights)
	b := bases[0]
	enginetest.Steps(t,
		func() error {
			outputs, err := firstOutputs(e, l, bases, vote, newSmoother(e), f.in.Rules.Evidence)
			pseudoLabels(e, l, outputs)
			return err
		},
		func() error { return factorise(e, b, 1) })
	consequents(e, new(trace.Iteration), bases, vote, l.y)
	want := blas.New(len(b.rows)-b.fitted, l.y.Cols)
	others, _ := b.Fire(e.pool, compute.Pick(e.rows, b.rows[b.fitted:]))
	others.Mul(e.pool, want, b.regression.Consequents(e.pool, b.targets(e, l.y)))
	if n := len(b.rows); b.fitted == n || !floats.EqualApprox(compute.Span(b.outputs, b.fitted, n), want.Data, 1e-9) {
		t.Errorf("the rules are fitted to %d of %d rows, or give the others other outputs", b.fitted, n)
	}
}

func TestABaseThatKeepsNoQGivesTheSameOutputs(t *testing.T) {
	f := newFit(t, enginetest.NewToy(300, 3, 0.3, 3, 3))
	f.run(t)
	outputs := func(keep bool) (values []float64) {
		e := newEnv(f.pool, f.log, f.in, f.config)
		e.unfitted = e.unlabelled[:50]
		bases, l := newBases(e, f.in.Rules.Members), newLabels(e, f.in.Shares)
		e.clamp(l.y)
		for _, b := range bases {
			if !keep {
				b.q, _ = b.Operator(e.pool, compute.Pick(e.rows, b.rows[:b.fitted]), false)
			}
			enginetest.Steps(t, func() error { return fitLabelled(e, b, f.in.Rules.Evidence) }, func() error { return factorise(e, b, 2) })
		}
		consequents(e, new(trace.Iteration), bases, newVote(e, f.in.Rules.Weights), l.y)
		for _, b := range bases {
			values = slices.Concat(values, b.outputs.Data, b.supervisedHeldOut.Data, []float64{b.reach})
		}
		return values
	}
	if !floats.EqualApprox(outputs(false), outputs(true), 1e-9) {
		t.Error("the outputs depend on whether Q is kept")
	}
}

func TestARunsTreesSeeNoneOfItsHiddenLabels(t *testing.T) {
	heldOut := func(flip bool) (blas.Matrix, []int) {
		f := newFit(t, enginetest.NewToy(300, 2, 0.3, 600)).choosing()
		f.run(t)
		folds := f.in.Folds
		for at, i := range folds.Hidden {
			for run, labels := range folds.Visible {
				if flip && folds.HiddenFrom[at] == 1 && run != 1 {
					labels.Class[i] = 1 - labels.Class[i]
				}
			}
		}
		f.config.Trees = true
		e := newEnv(f.pool, f.log, f.in, f.config)
		return growTrees(e, f.in, newLabels(e, f.in.Shares), e.wide()).heldOut, folds.HiddenFrom
	}
	before, runs := heldOut(false)
	after, _ := heldOut(true)
	for at, run := range runs {
		if same := slices.Equal(blas.Row(before, at), blas.Row(after, at)); same != (run == 1) {
			t.Errorf("the outputs of a row hidden from run %d stayed the same: %v", run, same)
		}
	}
}

func TestATrialOfTreesMustGainMoreThanTheirPrice(t *testing.T) {
	f := newFit(t, enginetest.NewToy(400, 2, 1, 2)).choosing()
	f.run(t)
	e := newEnv(f.pool, f.log, f.in, f.config)
	// The trees are sure of every hidden row, and the other outputs doubt one in four.
	for doubt, want := range map[float64]bool{0.15: false, 0.5: true} {
		held, trial := blas.New(len(e.folds.Hidden), 2), trees{share: choice{values: []float64{0, 0.25}}}
		trial.heldOut = compute.Clone(held)
		for at, class := range e.folds.Classes() {
			blas.Row(trial.heldOut, at)[class], blas.Row(held, at)[class] = 1, 1
			if at%4 == 0 {
				blas.Row(held, at)[class], blas.Row(held, at)[1-class] = 1-doubt, doubt
			}
		}
		if got := trial.promising(e, newLabels(e, f.in.Shares), held); got != want {
			t.Errorf("with a doubt of %v, the trial passes: %v", doubt, got)
		}
	}
}

func TestATrialOfTreesMustBeAccurateOnItsOwn(t *testing.T) {
	f := newFit(t, enginetest.NewToy(400, 2, 1, 2)).choosing()
	f.run(t)
	e := newEnv(f.pool, f.log, f.in, f.config)
	// The trees are right just where the other outputs are wrong, which is on one row in four.
	held, trial := blas.New(len(e.folds.Hidden), 2), trees{share: choice{values: []float64{0, 0.25}}}
	trial.heldOut = compute.Clone(held)
	for at, class := range e.folds.Classes() {
		if at%4 == 0 {
			blas.Row(held, at)[1-class], blas.Row(trial.heldOut, at)[class] = 1, 2
		} else {
			blas.Row(held, at)[class], blas.Row(trial.heldOut, at)[1-class] = 1, 0.1
		}
	}
	if trial.promising(e, newLabels(e, f.in.Shares), held) {
		t.Error("the trial passes")
	}
}
