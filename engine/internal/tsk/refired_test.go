package tsk

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
)

func TestPatchesThatKeepNoSilentRuleMatchTheWholeQ(t *testing.T) {
	pool, rows := compute.NewPool(t.Context(), 2), compute.UpTo(900)
	m := learn(t, newBoard(len(rows), 2, 0), func(l *Learner) { l.Config.Rules, l.Config.Width = 60, 0.3 }).Members[0]
	whole, wantReach := m.Fire(pool, rows)
	for _, keep := range []bool{true, false} {
		q, reach := m.Operator(pool, rows, keep)
		if w := q.(*patchwork); !w.skips || (w.kept != nil) != keep {
			t.Fatalf("no rule is skipped, or the patches are kept: %v", !keep)
		}
		if weight := slices.Repeat([]float64{1, 2, 5}, len(rows)/3); reach != wantReach || !floats.EqualApprox(products(pool, q, weight), products(pool, whole, weight), 1e-6) {
			t.Error("the reach or the products differ")
		}
	}
}

func TestRefiredMatchesTheQThatIsKept(t *testing.T) {
	pool := compute.NewPool(t.Context(), 2)
	m := learn(t, newBoard(300, 2, 4), func(l *Learner) { l.Config.Rules = 9 }).Members[0]
	rows := slices.Repeat(compute.UpTo(300), 3)
	weight := make([]float64, len(rows))
	for i := range weight {
		weight[i] = 1 + float64(i%7)
	}
	for _, m.basis = range []blas.Matrix{{}, normalMatrix(7, 5)} {
		kept, wantReach := m.Fire(pool, rows)
		q, reach := m.Operator(pool, rows, false)
		if reach != wantReach || !floats.EqualApprox(products(pool, q, weight), products(pool, kept, weight), 1e-9) {
			t.Errorf("a basis of %d: the reach or the products differ", m.basis.Cols)
		}
		got, want := blas.New(5, q.Width()), blas.New(5, q.Width())
		q.Expand(new(compute.Workspace), got, 17)
		kept.Expand(new(compute.Workspace), want, 17)
		few, _ := m.Operator(pool, rows[:20], false)
		if !floats.EqualApprox(got.Data, want.Data, 1e-12) || !floats.EqualApprox(few.Kernel(pool).Data, kept.Select(pool, compute.UpTo(20)).Kernel(pool).Data, 1e-12) {
			t.Errorf("a basis of %d: the rows or their kernel differ", m.basis.Cols)
		}
	}
}
