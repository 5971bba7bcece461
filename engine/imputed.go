package engine

import (
	"context"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"gonum.org/v1/gonum/mat"
)

// donorShare is the weight of the donors' mean in an imputed value. The rest
// goes to the mean of the row's class, which is steadier when the views say
// little about each other.
const donorShare = 0.5

// imputedViews returns copies of the views with their gaps filled, given the
// class scores of the input's rows.
func (p *Problem) imputedViews(ctx context.Context, views []mat.Matrix, scores blas.Matrix) ([]*mat.Dense, error) {
	c := newCrew(ctx, p.options.Threads)
	imputed := make([]*mat.Dense, len(views))
	for at, v := range p.views {
		imputed[at] = mat.DenseCopyOf(views[at])
		means := p.classMeans(c, v, scores)
		c.each(len(p.all), rowGrain, func(_ *desk, lo, hi int) {
			for _, i := range p.all[lo:hi] {
				source := int(p.input[i])
				row := imputed[at].RawRowView(source)
				for j := range row {
					if !math.IsNaN(row[j]) {
						continue
					}
					z := blas.Dot(blas.Row(scores, source), blas.Row(means, j))
					if !v.has(i) {
						z += donorShare * (v.row(i)[j] - z)
					}
					row[j] = v.scaling.original(j, z)
				}
			}
		})
	}
	return imputed, ctx.Err()
}

// classMeans returns the d×C means of a view's scaled features by class, each
// shrunk toward the overall mean by one imaginary row.
func (p *Problem) classMeans(c *crew, v *view, scores blas.Matrix) blas.Matrix {
	sums := blas.New(v.z.Cols+1, scores.Cols)
	c.sum(sums.Data, len(v.observed), sumGrain(len(v.observed), len(sums.Data)), func(d *desk, first, last int, acc []float64) {
		for lo := first; lo < last; lo += rowGrain {
			rows := v.observed[lo:min(lo+rowGrain, last)]
			y := d.narrow.matrix(len(rows), scores.Cols)
			for at, i := range rows {
				copy(blas.Row(y, at), blas.Row(scores, int(p.input[i])))
			}
			blas.Gemm(true, false, 1, extended(d, []*view{v}, rows), y, 1, shape(acc, sums.Rows, sums.Cols))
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
