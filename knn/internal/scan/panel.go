package scan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

const (
	// maxPanel is the most points that a [Panel] holds.
	maxPanel = 1024
	// panelBlock points fill one AVX-512 vector with a pair of coordinates each.
	panelBlock = 16
	// codeLength is the length that a vector is scaled to before rounding. Its
	// coordinates then fit an int16, and its products an int32.
	codeLength = 32000
	// leastLength stands in for shorter lengths, whose squares may underflow.
	leastLength = 0x1p-500
)

// A Panel holds up to maxPanel points as 16-bit offsets from their mean, in
// the order that [Tile] reads them. The zero value is ready for Pack.
type Panel struct {
	Centre []float64 // the mean of the points
	Radius float64   // the distance from Centre to the farthest, up to rounding

	codes   []int32   // by block, pair of coordinates and point
	norms   []float32 // (distance to Centre ÷ Radius)², NaN in a block's spare places
	inverse float64   // 1 ÷ Radius²
}

func (p *Panel) pairs() int { return (len(p.Centre) + 1) / 2 }

// codeStride is the room for one vector's code: quantise writes 4 pairs at a time.
func (p *Panel) codeStride() int { return (p.pairs() + 3) &^ 3 }

// panelPlaces rounds a number of points up to whole blocks.
func panelPlaces(points int) int { return (points + panelBlock - 1) &^ (panelBlock - 1) }

// sized returns s with length n and any content.
func sized[T int32 | float32 | float64](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Pack fills p with 1 to maxPanel rows of points, and sets offsets to their
// squared distances from p.Centre. It uses t as scratch space.
func (p *Panel) Pack(points blas.Matrix, rows []int32, offsets []float64, t *Tile) {
	row := func(r int32) []float64 { return points.Data[int(r)*points.Stride:][:points.Cols] }
	p.Centre = sized(p.Centre, points.Cols)
	clear(p.Centre)
	for _, r := range rows {
		floats.Add(p.Centre, row(r))
	}
	floats.Scale(1/float64(len(rows)), p.Centre)
	blas.DistanceRows(offsets, p.Centre, points, rows)
	p.Radius = max(math.Sqrt(floats.Max(offsets[:len(rows)])), leastLength)
	p.inverse = 1 / (p.Radius * p.Radius)

	pairs, places := p.pairs(), panelPlaces(len(rows))
	p.codes, p.norms = sized(p.codes, places*pairs), sized(p.norms, places)
	t.Reset(p)
	for i, r := range rows {
		quantise(t.codes, row(r), p.Centre, codeLength/p.Radius)
		column := p.codes[i/panelBlock*panelBlock*pairs+i%panelBlock:]
		for j, pair := range t.codes[:pairs] {
			column[j*panelBlock] = pair
		}
		p.norms[i] = float32(offsets[i] * p.inverse)
	}
	for i := len(rows); i < places; i++ {
		p.norms[i] = float32(math.NaN())
	}
}

// Prefetch starts to bring into the cache what [Tile.Scan] does not fetch ahead.
func (p *Panel) Prefetch() { kernel.Prefetch(p.norms) }

// Widen adds reach, for point i alone, to the bound of every later query.
// offset is the value that Pack gave for the point. Hits stay complete, but
// [Tile.Estimate] no longer describes a distance.
func (p *Panel) Widen(i int, offset, reach float64) {
	const rounding = 1 + 0x1p-20 // covers the float32 error of a large reach
	p.norms[i] = float32((offset - reach*rounding) * p.inverse)
}

// quantiseGo rounds (x − centre)·scale to int16 values, two to an int32.
func quantiseGo(dst []int32, x, centre []float64, scale float64) {
	clear(dst[:(len(x)+1)/2])
	for j, value := range x {
		code := int16(math.RoundToEven((value - centre[j]) * scale))
		dst[j/2] |= int32(uint16(code)) << (j % 2 * 16)
	}
}
