package kernel

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/backend"
)

// This file multiplies matrices in float32, which takes half the time of float64. The factors are
// rounded into [Lines] and [Panels], and their products are added to sums in float64.

const (
	// MostDepth is the most terms in a product, all of which are added up in float32.
	MostDepth = 256
	// Padding is how many zeros a product may add beyond the end of a row of sums.
	Padding = 16
	// A tile of sums is tileVectors wide, and at most mostTileRows high.
	tileVectors, mostTileRows = 3, 8
	// tiny values count as 0 in pairs, which keeps slow subnormal numbers out of the products.
	tiny = 1e-10
)

// HasSingles reports whether the back end multiplies in float32. Plain Go would gain nothing by it.
func HasSingles() bool { return backend.Active.ISA != backend.Portable }

// SumsShape returns a matrix of sums that still lacks its Data, and the length that those need.
func SumsShape(rows, cols int) (sums blas.Matrix, size int) {
	sums = blas.Matrix{Rows: rows, Cols: cols, Stride: (cols + Padding - 1) / Padding * Padding}
	return sums, rows*sums.Stride + Padding
}

// Panels are the right factor of a product, cut to the width of a tile.
type Panels struct {
	depth, cols int
	values      []float32
}

// Reset gives p a shape, with 1 to [MostDepth] rows. [Panels.SetRows] must then set each of them.
func (p *Panels) Reset(depth, cols int) {
	width := tileVectors * singleLanes()
	size := (cols + width - 1) / width * width * depth
	if cap(p.values) < size {
		p.values = make([]float32, size)
	}
	p.depth, p.cols, p.values = depth, cols, p.values[:size]
	clear(p.values[size-width*depth:])
}

// SetRows rounds b into the rows of p from first on.
func (p *Panels) SetRows(first int, b blas.Matrix) {
	if first < 0 || first+b.Rows > p.depth || b.Cols != p.cols {
		panic("kernel: the rows do not fit the panels")
	}
	_ = b.Data[(b.Rows-1)*b.Stride+b.Cols-1]
	width := tileVectors * singleLanes()
	for j := 0; j < b.Cols; j += width {
		roundRows(b.Rows, min(width, b.Cols-j), &p.values[j*p.depth+first*width], width, &b.Data[j], b.Stride)
	}
}

// Set rounds all of b into p.
func (p *Panels) Set(b blas.Matrix) {
	p.Reset(b.Rows, b.Cols)
	p.SetRows(0, b)
}

// addStrip adds the products of a tile's height of lines, of which only the first are wanted, to the
// given rows of sums. It clears the other lines.
func (p *Panels) addStrip(sums blas.Matrix, rows []int, lines [][MostDepth]float32) {
	lanes := singleLanes()
	var starts [mostTileRows]int
	for i := range lanes / 2 {
		if starts[i] = rows[min(i, len(rows)-1)] * sums.Stride; i >= len(rows) {
			clear(lines[i][:])
		}
		_ = sums.Data[starts[i]:][p.cols+Padding-1]
	}
	for j := 0; j < p.cols; j += tileVectors * lanes {
		vectors := min((p.cols-j+lanes-1)/lanes, tileVectors)
		addSingleTile(p.depth, vectors, &lines[0][0], &p.values[j*p.depth], &sums.Data[j], &starts[0])
	}
}

// Lines are the rows of the left factor of a product.
type Lines struct {
	count, depth int
	values       [][MostDepth]float32 // with room to fill the last tile
	pairs        [][MostDepth]float32
}

func (l *Lines) reset(count, depth int) {
	if depth < 1 || depth > MostDepth {
		panic("kernel: a product in float32 has too many terms, or none")
	}
	if l.count, l.depth = count, depth; len(l.values) < count+mostTileRows {
		l.values = make([][MostDepth]float32, count+mostTileRows)
	}
}

// SetRows makes l the rows of a.
func (l *Lines) SetRows(a blas.Matrix) {
	l.reset(a.Rows, a.Cols)
	_ = a.Data[(a.Rows-1)*a.Stride+a.Cols-1]
	roundRows(a.Rows, a.Cols, &l.values[0][0], MostDepth, &a.Data[0], a.Stride)
}

// SetColumns makes l the columns of a.
func (l *Lines) SetColumns(a blas.Matrix) {
	l.reset(a.Cols, a.Rows)
	for k := range a.Cols {
		line, at := l.values[k][:a.Rows], k
		for i := range line {
			if line[i] = float32(a.Data[at]); math.Abs(a.Data[at]) < tiny {
				line[i] = 0
			}
			at += a.Stride
		}
	}
}

// AddProduct adds the product of l and p to sums, which is as from [SumsShape].
func (l *Lines) AddProduct(sums blas.Matrix, p *Panels) {
	l.check(p)
	var rows [mostTileRows]int
	for first, height := 0, singleLanes()/2; first < l.count; first += height {
		for i := range rows {
			rows[i] = first + i
		}
		p.addStrip(sums, rows[:min(height, l.count-first)], l.values[first:])
	}
}

// AddPairs is AddProduct for the left factor that has a row for each pair of l's lines: their
// product, element by element. names has an ascending number for each line, and the pair of m ≥ n adds to
// row m(m+1)/2 + n of sums.
func (l *Lines) AddPairs(sums blas.Matrix, names []int32, p *Panels) {
	l.check(p)
	if l.pairs == nil {
		l.pairs = make([][MostDepth]float32, mostTileRows)
	}
	rows, height := make([]int, 0, mostTileRows), singleLanes()/2
	for a, m := range names[:l.count] {
		for b, n := range names[:a+1] {
			multiplySingles(l.depth, &l.pairs[len(rows)][0], &l.values[a][0], &l.values[b][0])
			if rows = append(rows, int(m)*int(m+1)/2+int(n)); len(rows) == height || b == l.count-1 {
				p.addStrip(sums, rows, l.pairs)
				rows = rows[:0]
			}
		}
	}
}

func (l *Lines) check(p *Panels) {
	if l.depth != p.depth {
		panic("kernel: the factors differ in depth")
	}
}
