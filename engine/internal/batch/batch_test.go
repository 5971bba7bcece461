package batch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// draw returns rows of unit noise about the value that centre gives each row.
func draw(seed uint64, rows, cols int, centre func(row int) float64) blas.Matrix {
	random, x := rand.New(rand.NewPCG(seed, 1)), blas.New(rows, cols)
	for at := range x.Data {
		x.Data[at] = centre(at/cols) + random.NormFloat64()
	}
	return x
}

// confoundedReference learns from two batches 10 apart, which each have nine rows in ten of
// one class. The classes are gap apart.
func confoundedReference(t *testing.T, gap float64) *Reference {
	t.Helper()
	const rows = 400
	class, batches := make([]int, rows), make([]int, rows)
	for i := range rows {
		if batches[i], class[i] = i%2, i%2; i < rows/10 {
			class[i] = 1 - class[i]
		}
	}
	x := draw(1, rows, 20, func(i int) float64 { return gap*float64(class[i]) + 10*float64(batches[i]) })
	r, err := newReference(compute.NewPool(t.Context(), 1), x, newLayout(compute.UpTo(rows), class, batches, 2))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestClassMeansAreMeasuredWithinBatches(t *testing.T) {
	r := confoundedReference(t, 2)
	gap := (compute.Sum(blas.Row(r.Means, 1)) - compute.Sum(blas.Row(r.Means, 0))) / 20
	if variance := compute.Sum(r.Variance) / 20; math.Abs(gap-2) > 0.15 || math.Abs(variance-1) > 0.1 || r.Directions < 18 {
		t.Errorf("the classes are %.2f apart, with a variance of %.2f in %.1f directions", gap, variance, r.Directions)
	}
	if r = confoundedReference(t, 0); !slices.Equal(blas.Row(r.Means, 0), blas.Row(r.Means, 1)) {
		t.Errorf("classes that differ by chance have the means %v", r.Means.Data)
	}
}

func TestANearlyConstantFeatureIsNotBlownUp(t *testing.T) {
	x := draw(2, 200, 20, func(i int) float64 { return 2 * float64(i%2) })
	for i := range x.Rows {
		blas.Row(x, i)[0] *= 0.001
		blas.Row(x, i)[1] *= 1.5
	}
	c := Align(new(compute.Workspace), []*Reference{confoundedReference(t, 2)}, []blas.Matrix{x}, slices.Repeat([]int{-1}, x.Rows))[0]
	if c.Gain[0] != 2 || math.Abs(c.Gain[1]-1/1.5) > 0.1 {
		t.Errorf("the gains are %.2f", c.Gain)
	}
}

// Where the rows to label are in batches without labels, a batch's labels may reach its
// correction only through the references.
func TestLabelsAreNotUsedUnlessTheRowsToLabelHaveThemToo(t *testing.T) {
	toy := enginetest.NewToy(300, 2, 0.3, 10)
	toy.Edit(0, func(i, j int, v float64) float64 { return v + float64(i/100*(j%3)) })
	pool, _, data := toy.Prepare(t, "auto")
	batches := make([]int, 300)
	for i := range batches {
		batches[i] = i / 100
	}
	for labelled, blind := range map[int]bool{200: true, 260: false} {
		known := slices.Concat(toy.Truth[:labelled], slices.Repeat([]int{-1}, 300-labelled))
		references, err := References(pool, data, data.Labels(known, 2), batches)
		if err != nil {
			t.Fatal(err)
		}
		before := corrections(pool, data, data.Labels(known, 2), references, Members(batches))[0][0]
		clear(known[:100])
		after := corrections(pool, data, data.Labels(known, 2), references, Members(batches))[0][0]
		if !before.Changes() || slices.Equal(before.Offset, after.Offset) != blind {
			t.Errorf("with %d labels, other labels take the offsets from %.2f to %.2f", labelled, before.Offset, after.Offset)
		}
	}
}

// An offset along the line between two classes looks like other shares. The rows' own
// clusters must settle it. In a batch of one class nothing can, so its offset is small here.
func TestSharesAreToldFromAnOffsetAlongTheClasses(t *testing.T) {
	r := confoundedReference(t, 2)
	for every, offsets := range map[int][]float64{2: {-3, 0.7, 3}, 10: {-3, 0.7, 3}, 1000: {-0.7, 0.7}} {
		for _, offset := range offsets {
			class := func(i int) int { return min(i%every, 1) }
			x := draw(3, 200, 20, func(i int) float64 { return 2*float64(class(i)) + blas.Row(r.Means, 0)[0] })
			for at := range x.Data {
				x.Data[at] += offset + 2*float64(at%2) - 1
			}
			c, wrong := Align(new(compute.Workspace), []*Reference{r}, []blas.Matrix{x}, slices.Repeat([]int{-1}, x.Rows))[0], 0
			for i := range x.Rows {
				row := blas.Row(x, i)
				for j, v := range row {
					row[j] = c.Apply(j, v)
				}
				if blas.SqDist(row, blas.Row(r.Means, class(i))) > blas.SqDist(row, blas.Row(r.Means, 1-class(i))) {
					wrong++
				}
			}
			if wrong > 4 {
				t.Errorf("one row in %d of class 0, offset %v: %d rows end nearer the other class", every, offset, wrong)
			}
		}
	}
}
