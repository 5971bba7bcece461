package graphs

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

const fuzzyObserved, fuzzyRows = 2400, 2800

// A fuzzyView is some rows of fuzzy features, the observed ones first, with a search for them.
type fuzzyView struct {
	*Searcher
	q                 blas.Matrix
	space             Space
	observed, missing []int32
	random            *rand.Rand
}

// newFuzzyView returns a view of three rules, each of whose rows has so many copies.
func newFuzzyView(t *testing.T, threads, copies int) *fuzzyView {
	const features, rules = 6, 3
	all := compute.UpTo(fuzzyRows)
	v := &fuzzyView{
		Searcher: NewSearcher(compute.NewPool(t.Context(), threads), new(trace.Log), neighbours, knn.Options{Method: knn.Approx}),
		q:        blas.New(fuzzyRows, (features+1)*rules), observed: all[:fuzzyObserved], missing: all[fuzzyObserved:],
		random: rand.New(rand.NewPCG(1, 2)),
	}
	x, mu := blas.New(fuzzyRows, features+1), blas.New(fuzzyRows, rules)
	for i := range fuzzyRows {
		inputs, strengths, random := blas.Row(x, i), blas.Row(mu, i), rand.New(rand.NewPCG(uint64(i/copies), 3))
		for j := range inputs {
			inputs[j] = random.NormFloat64()
		}
		inputs[0] = 1
		for r := range strengths {
			strengths[r] = math.Exp(2 * inputs[1+r])
		}
		compute.Scale(strengths, 1/compute.Sum(strengths))
	}
	blas.Kron(v.q, x, mu)
	v.space = Space{
		Block: fuzzyObserved / 3,
		Rows:  func(rows []int32) blas.Matrix { return design.FromDense(v.q).Select(rows).Dense },
		Factors: &Factors{
			Features: blas.Rows(compute.ColumnsFrom(x, 1), 0, fuzzyObserved), Strengths: blas.Rows(mu, 0, fuzzyObserved),
			Place:  func(row int32) int { return int(row) },
			Expand: func(_ *compute.Workspace, dst blas.Matrix, rows []int32) { copy(dst.Data, v.space.Rows(rows).Data) },
		},
	}
	return v
}

func (v *fuzzyView) search(t *testing.T) *Neighbourhood {
	h, err := v.Neighbourhood(v.space, v.observed, v.missing)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// move adds noise to the missing rows, which are then no longer Kronecker products.
func (v *fuzzyView) move(t *testing.T, h *Neighbourhood, noise float64) {
	for e := fuzzyObserved * v.q.Cols; e < len(v.q.Data); e++ {
		v.q.Data[e] += noise * v.random.NormFloat64()
	}
	if err := v.SearchMissing(h, v.space); err != nil {
		t.Fatal(err)
	}
}

// sortedDistances returns the squared distances from row i to the others among some rows.
func (v *fuzzyView) sortedDistances(i int32, among []int32) []float64 {
	among = compute.Without(among, []int32{i})
	dist := make([]float64, len(among))
	blas.DistanceRows(dist, blas.Row(v.q, int(i)), v.q, among)
	slices.Sort(dist)
	return dist
}

// recall checks the distances in found, and returns its recall by the definition.
func (v *fuzzyView) recall(t *testing.T, rows []int32, found *knn.Neighbours) float64 {
	near, sample := 0, compute.Sample(compute.UpTo(len(rows)), 200)
	for _, at := range sample {
		i, ids, dist := rows[at], found.IDs[int(at)*found.K:][:found.K], found.Dist[int(at)*found.K:][:found.K]
		for e, j := range ids {
			if want := blas.SqDist(blas.Row(v.q, int(i)), blas.Row(v.q, int(j))); j == i || math.Abs(dist[e]-want) > 1e-10 {
				t.Fatalf("row %d has neighbour %d at %v, which lies at %v", i, j, dist[e], want)
			}
		}
		near += countWithin(dist, v.sortedDistances(i, v.observed)[neighbours-1])
	}
	return float64(near) / float64(len(sample)*neighbours)
}

func TestWalksFindTheNeighboursAndKnowTheirRecall(t *testing.T) {
	v := newFuzzyView(t, 2, 1)
	h := v.search(t)
	check := func(what string, rows []int32, found *knn.Neighbours) {
		if got := v.recall(t, rows, found); got < 0.93 || math.Abs(got-found.Recall) > 0.05 {
			t.Errorf("%s: recall is %.3f, and reported as %.3f", what, got, found.Recall)
		}
	}
	check("observed", v.observed, h.OfObserved)
	check("unmoved", v.missing, h.OfMissing)
	for _, noise := range []float64{0.3, 0.1, 0.05} {
		v.move(t, h, noise)
		check("moved", v.missing, h.OfMissing)
	}
	if h.walks != 4 {
		t.Errorf("%d of 4 searches were walks", h.walks)
	}
}

func TestEvenARowAtTheEdgeIsLinkedTo(t *testing.T) {
	n := newFuzzyView(t, 2, 1).search(t).network
	if linked := len(slices.Compact(slices.Sorted(slices.Values(n.links)))); linked < fuzzyObserved {
		t.Errorf("only %d of %d rows can be reached", linked, fuzzyObserved)
	}
}

func TestWalksDoNotDependOnThreads(t *testing.T) {
	var found [2]*Neighbourhood
	for run, threads := range []int{1, 3} {
		v := newFuzzyView(t, threads, 1)
		found[run] = v.search(t)
		v.move(t, found[run], 0.3)
	}
	if a, b := found[0], found[1]; !slices.Equal(a.OfObserved.IDs, b.OfObserved.IDs) || !slices.Equal(a.OfMissing.Dist, b.OfMissing.Dist) {
		t.Error("three threads differ from one")
	}
}

// Copies link only to each other, so no walk leaves them.
func TestAnIndexTakesOverWhereWalksAreTrapped(t *testing.T) {
	v := newFuzzyView(t, 2, 2*(neighbours+spareLinks))
	h := v.search(t)
	v.move(t, h, 1)
	if got := v.recall(t, v.missing, h.OfMissing); got < 0.95 || h.walks > 1 {
		t.Errorf("recall is %.3f after %d walks", got, h.walks)
	}
}

func TestASubsetHasItsOwnNearestRows(t *testing.T) {
	for name, c := range map[string]struct {
		keep   func(row int32) bool
		shared bool
	}{
		"most rows": {func(row int32) bool { return row%4 > 0 }, true},
		"few rows":  {func(row int32) bool { return row%20 > 10 }, false},
	} {
		v := newFuzzyView(t, 2, 1)
		h := v.search(t)
		u, err := v.Subset(h, v.space, v.observed, v.missing, c.keep)
		if err != nil {
			t.Fatal(err)
		}
		v.move(t, h, 0.2)
		var g sparsegraph.Graph
		if err := cmp.Or(v.SearchSubset(u, v.space), v.SubsetGraph(&g, fuzzyRows, u, name, nil)); err != nil {
			t.Fatal(err)
		}
		g.CSR().DoNonZero(func(i, j int, _ float64) {
			if !c.keep(int32(i)) || !c.keep(int32(j)) {
				t.Fatalf("%s: the edge from %d to %d leaves the subset", name, i, j)
			}
		})
		for _, rows := range [][]int32{v.observed, v.missing} {
			if got := v.linked(&g, compute.Filter(rows, c.keep), compute.Filter(v.observed, c.keep)); got < 0.94 || (u.own == nil) != c.shared {
				t.Errorf("%s: %.3f of the true neighbours are linked, by the search %+v", name, got, u.own)
			}
		}
	}
}

// linked returns the share of some rows' nearest, among others, that g links them to.
func (v *fuzzyView) linked(g *sparsegraph.Graph, rows, among []int32) float64 {
	near, sample := 0, compute.Sample(rows, 100)
	for _, i := range sample {
		var dist []float64
		g.CSR().DoRowNonZero(int(i), func(_, j int, _ float64) {
			if j < fuzzyObserved {
				dist = append(dist, blas.SqDist(blas.Row(v.q, int(i)), blas.Row(v.q, j)))
			}
		})
		near += countWithin(dist, v.sortedDistances(i, among)[neighbours-1])
	}
	return float64(near) / float64(len(sample)*neighbours)
}
