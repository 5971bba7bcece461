package preprocess

import (
	"math"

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
		imputed[at] = mat.DenseCopyOf(views[at])
		means := d.classMeans(pool, v, scores)
		pool.Each(len(d.All), compute.RowGrain, func(ws *compute.Workspace, lo, hi int) {
			donors := ws.Work.Slice(v.Width())
			for _, i := range d.All[lo:hi] {
				source := int(d.Source[i])
				row := imputed[at].RawRowView(source)
				v.CopyRow(donors, i)
				for j := range row {
					if !math.IsNaN(row[j]) {
						continue
					}
					z := blas.Dot(blas.Row(scores, source), blas.Row(means, j))
					if !v.Has(i) {
						z += donorShare * (donors[j] - z)
					}
					row[j] = v.Transform.Original(j, z)
				}
			}
		})
	}
	return imputed, pool.Ctx.Err()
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
