package preprocess

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// donorShare is the weight of the donors' mean in an imputed value. The rest
// goes to the mean of the row's class, which is steadier when the views say
// little about each other.
const donorShare = 0.5

// Impute returns copies of the views with their gaps filled, given the
// class scores of the input's rows.
func (d *Data) Impute(pool *compute.Pool, views []mat.Matrix, scores blas.Matrix) ([]*mat.Dense, error) {
	imputed := make([]*mat.Dense, len(views))
	for at, v := range d.Views {
		imputed[at] = denseCopy(views[at])
		for i := range d.InputRows {
			if row, found := slices.BinarySearch(d.Source, int32(i)); !found || !v.Has(int32(row)) {
				fillNaN(imputed[at].RawRowView(i))
			}
		}
		means := d.classMeans(pool, v, scores)
		pool.Each(len(d.All), compute.RowGrain, func(ws *compute.Workspace, lo, hi int) {
			for _, i := range d.All[lo:hi] {
				source := int(d.Source[i])
				v.impute(imputed[at].RawRowView(source), i, blas.Row(scores, source), means, ws.Work.Slice(v.Width()))
			}
		})
	}
	return imputed, pool.Ctx.Err()
}

// denseCopy reads a sparse matrix by its entries, since At may have to search them.
func denseCopy(m mat.Matrix) *mat.Dense {
	entries, sparse := m.(mat.NonZeroDoer)
	if !sparse {
		return mat.DenseCopyOf(m)
	}
	rows, cols := m.Dims()
	x := mat.NewDense(rows, cols, nil)
	entries.DoNonZero(func(i, j int, v float64) { x.RawRowView(i)[j] += v })
	return x
}

// impute fills the gaps in x, the input's values of a row with the given class scores.
func (v *View) impute(x []float64, row int32, scores []float64, means blas.Matrix, donors []float64) {
	t, size := &v.Transform, 1.0
	if t.Sized() && v.Has(row) {
		size = t.size(x) / t.Typical
	}
	v.CopyRow(donors, row)
	for j, value := range x {
		if !t.IsMissing(j, value) {
			continue
		}
		if v.Has(row) && t.Fill != nil && t.Fill[j] != nil {
			x[j] = finite(size * *t.Fill[j])
			continue
		}
		z := blas.Dot(scores, blas.Row(means, j))
		if !v.Has(row) && v.filled.Rows > 0 {
			z += donorShare * (donors[j] - z)
		}
		if x[j] = finite(size * t.Original(j, z)); t.Logged(j) || t.Words() {
			x[j] = max(x[j], 0)
		}
	}
}

// classMeans returns the d×C means of a view's scaled features by class, each
// shrunk toward the overall mean by one imaginary row.
func (d *Data) classMeans(pool *compute.Pool, v *View, scores blas.Matrix) blas.Matrix {
	sums := blas.New(v.Width()+1, scores.Cols)
	pool.Sum(sums.Data, len(v.Observed), compute.SumGrain(len(v.Observed), len(sums.Data)), func(ws *compute.Workspace, first, last int, acc []float64) {
		for lo := first; lo < last; lo += compute.RowGrain {
			rows := v.Observed[lo:min(lo+compute.RowGrain, last)]
			y := ws.Narrow.Matrix(len(rows), scores.Cols)
			for at, i := range rows {
				copy(blas.Row(y, at), blas.Row(scores, int(d.Source[i])))
			}
			blas.Gemm(true, false, 1, Views{v}.Extended(&ws.Inputs, rows), y, 1, compute.Shape(acc, sums.Rows, sums.Cols))
		}
	})
	sizes, means := blas.Row(sums, 0), blas.Rows(sums, 1, sums.Rows)
	for j := range means.Rows {
		for class, size := range sizes {
			blas.Row(means, j)[class] /= size + 1
		}
	}
	return means
}
