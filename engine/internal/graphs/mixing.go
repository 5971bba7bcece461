package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// A Mixing is a sparse matrix in CSR form.
type Mixing struct {
	Start, Column []int
	Weight        []float64
}

// AddTo adds the rows [lo, hi) of the product with x to dst.
func (m *Mixing) AddTo(dst blas.Matrix, lo, hi int, x blas.Matrix) {
	blas.Gather(dst, m.Start[lo:hi+1], m.Column, m.Weight, x)
}

// transposed returns the transpose of m, which has the given number of columns.
func (m *Mixing) transposed(columns int) Mixing {
	t := Mixing{make([]int, columns+1), make([]int, len(m.Column)), make([]float64, len(m.Column))}
	for _, j := range m.Column {
		t.Start[j+1]++
	}
	for j := range columns {
		t.Start[j+1] += t.Start[j]
	}
	next := slices.Clone(t.Start)
	for i := range len(m.Start) - 1 {
		for e := m.Start[i]; e < m.Start[i+1]; e++ {
			j := m.Column[e]
			t.Column[next[j]], t.Weight[next[j]] = i, m.Weight[e]
			next[j]++
		}
	}
	return t
}
