package tsk

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
)

func TestRefiredMatchesTheQThatIsKept(t *testing.T) {
	pool := compute.NewPool(t.Context(), 2)
	m := learn(t, newBoard(300, 2, 4), func(l *Learner) { l.Config.Rules = 9 }).Members[0]
	rows := slices.Repeat(compute.UpTo(300), slabRows/300+2)
	weight := make([]float64, len(rows))
	for i := range weight {
		weight[i] = 1 + float64(i%7)
	}
	for _, m.basis = range []blas.Matrix{{}, normalMatrix(7, 5)} {
		kept, wantReach := m.Fire(pool, rows)
		q, reach := m.Refire(pool, rows)
		if reach != wantReach || !floats.EqualApprox(products(pool, q, weight), products(pool, kept, weight), 1e-9) {
			t.Errorf("a basis of %d: the reach or the products differ", m.basis.Cols)
		}
		got, want := blas.New(5, q.Width()), blas.New(5, q.Width())
		q.Expand(new(compute.Workspace), got, 17)
		kept.Expand(new(compute.Workspace), want, 17)
		few, _ := m.Refire(pool, rows[:20])
		if !floats.EqualApprox(got.Data, want.Data, 1e-12) || !floats.EqualApprox(few.Kernel(pool).Data, kept.Slice(0, 20).Kernel(pool).Data, 1e-12) {
			t.Errorf("a basis of %d: the rows or their kernel differ", m.basis.Cols)
		}
	}
}
