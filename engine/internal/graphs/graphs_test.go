package graphs

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/knn"
	"gonum.org/v1/gonum/floats"
)

const neighbours = 7

func prepare(t *testing.T, d *enginetest.Toy) (*Searcher, *preprocess.Data) {
	pool, log, data := d.Prepare(t, "auto")
	s := NewSearcher(pool, log, neighbours, knn.Options{})
	if _, err := Prepare(s, data.Views, false); err != nil {
		t.Fatal(err)
	}
	return s, data
}

func TestDonorsAreNearestInTheOtherView(t *testing.T) {
	s, data := prepare(t, enginetest.NewToy(120, 3, 1, 3, 4))
	own, other := enginetest.Dense(data.Views[:1].Collect(s.pool, data.All, nil)), enginetest.Dense(data.Views[1:].Collect(s.pool, data.All, nil))
	var candidates []int
	for _, i := range data.Views.Complete(data.All) {
		candidates = append(candidates, int(i))
	}
	for _, i := range data.Views[0].Missing {
		want := make([]float64, data.Views[0].Width())
		for _, j := range enginetest.Nearest(other, int(i), candidates, neighbours) {
			floats.AddScaled(want, 1.0/neighbours, own.RawRowView(j))
		}
		if got := own.RawRowView(int(i)); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("row %d starts at %v, want %v", i, got, want)
		}
	}
}

func TestSearchInBlocksMatchesOneSearch(t *testing.T) {
	s, data := prepare(t, enginetest.NewToy(200, 3, 1, 3, 4))
	v := data.Views[0]
	search := func(block int) *Neighbourhood {
		space := Space{Block: block, Rows: func(rows []int32) blas.Matrix { return data.Views[:1].Collect(s.pool, rows, nil) }}
		h, err := s.Neighbourhood(space, v.Observed, v.Missing)
		if err != nil {
			t.Fatal(err)
		}
		return h
	}
	whole := search(len(data.All))
	for _, block := range []int{len(v.Observed) - 1, 30} {
		if cut := search(block); !slices.Equal(cut.OfObserved.IDs, whole.OfObserved.IDs) || !slices.Equal(cut.OfMissing.IDs, whole.OfMissing.IDs) {
			t.Errorf("blocks of %d rows find other neighbours", block)
		}
	}
}
