//go:build openblas && cgo

package blas

import (
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/ssimv-tsk/ssimv/blas/internal/openblas"
)

// OpenBLAS's own threads would compete with the loops that call it, and would
// make its results depend on their number.
func init() { openblas.SetThreads(1) }

// lowerRows is the height of the strips in which a triangle is computed.
const lowerRows = 64

func (p *product) runOpenBLAS() {
	rows := p.c.Rows
	if p.lower {
		rows = lowerRows
	}
	p.runLibrary(netlib.Implementation{}, rows, p.c.Cols)
}
