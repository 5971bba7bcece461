//go:build amd64 || arm64

package blas

import "github.com/ssimv-tsk/ssimv/internal/backend"

// The kernel holds a strip of A in the level-1 cache and streams a block of B
// past it from the level-2 cache.
const (
	// blockDepth terms are summed in registers before C is updated. It fixes
	// the order of additions, so it must not depend on the shape.
	blockDepth = 256
	// blockValues of B, 384 KiB, fit the level-2 cache beside A and C.
	blockValues = 48 << 10
	// blockCols is a multiple of every tile width.
	blockCols = 48
	// blockRows bounds the time in assembly, where a goroutine cannot be
	// preempted, and makes the cost of packing B negligible.
	blockRows = 1024
	// packRows is the fewest rows of A that repay packing B.
	packRows = 48
)

var packedBlocks workspacePool

func (p *product) runSIMD() {
	depth := p.depth()
	if depth <= blockDepth && p.c.Rows <= blockRows && depth*p.c.Cols <= blockValues {
		p.runBlock()
		return
	}
	cols := blockValues / min(depth, blockDepth) / blockCols * blockCols
	for i := 0; i < p.c.Rows; i += blockRows {
		for k := 0; k < depth; k += blockDepth {
			slab := p.terms(k, blockDepth)
			for j := 0; j < p.c.Cols; j += cols {
				if t := slab.tile(i, j, blockRows, cols); t.c.Cols > 0 {
					t.runBlock()
				}
			}
		}
	}
}

// runBlock does a task whose B fits the cache, packing B first if that pays.
func (p *product) runBlock() {
	width, depth := tileWidth(), p.depth()
	if !p.transB && (p.c.Rows < packRows || p.b.Stride <= 2*width) {
		p.multiplyPanels(&p.b.Data[0], p.b.Stride, width)
		return
	}
	w := packedBlocks.get()
	packed := w.matrix(ceilDiv(p.c.Cols, width)*depth, width, width)
	if p.transB {
		for j := 0; j < p.c.Cols; j += width {
			cols := min(width, p.c.Cols-j)
			transpose(window(packed, j/width*depth, 0, depth, cols), window(p.b, j, 0, cols, depth))
		}
	} else {
		packKernel(depth, p.c.Cols, &packed.Data[0], depth*width, &p.b.Data[0], p.b.Stride)
	}
	p.multiplyPanels(&packed.Data[0], width, depth*width)
	packedBlocks.put(w)
}

// multiplyPanels runs the kernel on a B that is stored as panels one tile
// wide: its element (k, j) is b[k·bStep + j/width·bPanel + j%width].
func (p *product) multiplyPanels(b *float64, bStep, bPanel int) {
	aRow, aStep := p.a.Stride, 1
	if p.transA {
		aRow, aStep = 1, p.a.Stride
	}
	height := p.c.Rows
	if p.lower {
		height = tileHeight()
	}
	for i := 0; i < p.c.Rows; i += height {
		m, n := min(height, p.c.Rows-i), p.c.Cols
		if p.lower {
			n = min(n, i+m+p.diagonal)
		}
		a, c := &p.a.Data[i*aRow], &p.c.Data[i*p.c.Stride]
		gemmKernel(m, n, p.depth(), p.alpha, a, aRow, aStep, b, bStep, bPanel, p.beta, c, p.c.Stride)
	}
}

// transposeBulk transposes the leading rows×cols part of src that suits the
// kernel, and returns its size.
func transposeBulk(dst, src Matrix) (rows, cols int) {
	rows, cols = src.Rows&^3, src.Cols&^1
	if backend.Active.ISA == backend.Portable || rows == 0 || cols == 0 {
		return 0, 0
	}
	for j := 0; j < cols; j += transposeBlock {
		transposeKernel(rows, min(transposeBlock, cols-j), &dst.Data[j*dst.Stride], dst.Stride, &src.Data[j], src.Stride)
	}
	return rows, cols
}

// substitute is substituteGo as a product with one row.
func substitute(x []float64, pivot float64, weight []float64, step int, known Matrix) {
	switch inverse := 1 / pivot; {
	case backend.Active.ISA == backend.Portable:
		substituteGo(x, pivot, weight, step, known)
	case known.Rows == 0:
		row := Matrix{Rows: 1, Cols: len(x), Stride: len(x), Data: x}
		scaleRows(row, []float64{inverse}, row)
	default:
		gemmKernel(1, len(x), known.Rows, -inverse, &weight[0], 0, step, &known.Data[0], known.Stride, tileWidth(), inverse, &x[0], 0)
	}
}
