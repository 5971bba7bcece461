package kernel

import (
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
	"gonum.org/v1/gonum/floats"
)

// newSums returns sums that start at 1.
func newSums(rows, cols int) blas.Matrix {
	sums, size := SumsShape(rows, cols)
	sums.Data = make([]float64, size)
	floats.AddConst(1, sums.Data)
	return sums
}

// forEachProduct calls check with right factors of many shapes, in full and rounded. The lines and
// panels still hold those of the last call.
func forEachProduct(t *testing.T, check func(l *Lines, b blas.Matrix, p *Panels) (got, want blas.Matrix)) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		if !HasSingles() {
			t.Skip("the back end does not multiply in float32")
		}
		var l Lines
		var p Panels
		for _, depth := range []int{MostDepth, 1, 17} {
			for _, cols := range append(lengths[1:], 24, 33, 48) {
				b := kerneltest.MovedMatrix(depth, cols, 1, 0.5)
				p.Reset(depth, cols)
				for i := range depth {
					p.SetRows(i, blas.Rows(b, i, i+1))
				}
				if got, want := check(&l, b, &p); !floats.EqualApprox(got.Data, want.Data, 1e-4) {
					t.Errorf("%d terms and %d columns: the sums differ", depth, cols)
				}
			}
		}
	})
}

func TestAddProduct(t *testing.T) {
	const rows = 11
	for _, transposed := range []bool{false, true} {
		forEachProduct(t, func(l *Lines, b blas.Matrix, p *Panels) (got, want blas.Matrix) {
			a := kerneltest.MovedMatrix(rows, b.Rows, 1, 0)
			if l.SetRows(a); transposed {
				a = kerneltest.MovedMatrix(b.Rows, rows, 1, 0)
				l.SetColumns(a)
			}
			got, want = newSums(rows, b.Cols), newSums(rows, b.Cols)
			l.AddProduct(got, p)
			blas.Gemm(transposed, false, 1, a, b, 1, want)
			return got, want
		})
	}
}

func TestAddPairs(t *testing.T) {
	names := []int32{0, 2, 3, 6, 7}
	forEachProduct(t, func(l *Lines, b blas.Matrix, p *Panels) (got, want blas.Matrix) {
		a := kerneltest.MovedMatrix(b.Rows, len(names), 1, 0)
		got, want = newSums(8*9/2, b.Cols), newSums(8*9/2, b.Cols)
		for first, m := range names {
			for second, n := range names[:first+1] {
				for i := range b.Rows {
					blas.Axpy(blas.Row(a, i)[first]*blas.Row(a, i)[second], blas.Row(b, i), blas.Row(want, int(m*(m+1)/2+n)))
				}
			}
		}
		l.SetColumns(a)
		l.AddPairs(got, names, p)
		return got, want
	})
}

func BenchmarkAddPairs(b *testing.B) {
	const lines, cols = 64, 192
	sums, names := newSums(lines*(lines+1)/2, cols), kerneltest.FirstRows(lines)
	kerneltest.ForEachBackend(b, func(b *testing.B) {
		if !HasSingles() {
			b.Skip("the back end does not multiply in float32")
		}
		var l Lines
		var p Panels
		l.SetColumns(kerneltest.MovedMatrix(MostDepth, lines, 1, 0))
		p.Set(kerneltest.MovedMatrix(MostDepth, cols, 1, 0))
		kerneltest.ReportFlops(b, 2*MostDepth*sums.Rows*cols, func() { l.AddPairs(sums, names, &p) })
	})
}
