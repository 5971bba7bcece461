package scan

import (
	"math"
	"math/bits"
)

const (
	// TileHeight is the most queries that a [Tile] holds.
	TileHeight = 4
	// farthestRatio keeps scores within float32. Beyond it the margin for
	// float64 rounding exceeds every score, so their values do not matter.
	farthestRatio = 1e20
	// bisections bounds the work of [Tile.Narrow] when scores tie.
	bisections = 14
)

// A Tile finds, for a few queries at once, the points of a [Panel] that may lie
// within each query's bound. It never misses one.
//
// With u = query − Centre, U = |u|, R = Radius and p a point's offset,
//
//	|u − p|² = U² + R²·score,  score = (|p|² − 2 u·p) ÷ R²
//
// and u·p is taken from int16 codes of u and p, each scaled by its own bound,
// U or R, to the length S. Rounding moves a code by at most e = √d ÷ 2S of that
// length, so the distance is off by at most 2UR(2e + e²). The margin adds the
// rounding of float32 scores and of float64 distances to that.
//
// The zero value is ready for Reset.
type Tile struct {
	// The kernels assume the shapes of these three. The spare block keeps the
	// rows of scores from sharing cache sets.
	scores [TileHeight][maxPanel + panelBlock]float32
	hits   [TileHeight][maxPanel / 64]uint64
	terms  [2][TileHeight]float32 // each query's factor of u·p, and limit on the score

	offset, margin [TileHeight]float64 // U², and the error of an estimate
	codes          []int32
	listed         [maxPanel + 4]int32
	n              int
	panel          *Panel

	dim                    int
	crossError, roundError float64 // the margin's factors of UR and of (U + R)²
}

// Reset empties t and aims it at p.
func (t *Tile) Reset(p *Panel) {
	t.panel, t.n = p, 0
	if t.dim != len(p.Centre) {
		t.dim = len(p.Centre)
		t.codes = sized(t.codes, TileHeight*p.codeStride())
		e := math.Sqrt(float64(t.dim)) / (2 * codeLength)
		t.crossError = 2*e*(2+e) + 0x1p-19
		t.roundError = float64(t.dim+8) * 0x1p-51
	}
}

// Add puts the query x in the next of the [TileHeight] slots. offset is its
// squared distance from the panel's Centre, as [blas.DistanceRows] gives it, and
// bound the squared distance within which points are wanted.
func (t *Tile) Add(x []float64, offset, bound float64) {
	p, slot := t.panel, t.n
	t.n++
	length := math.Sqrt(offset) + leastLength
	margin := p.Radius*(t.crossError*length+0x1p-20*p.Radius) + t.roundError*(length+p.Radius)*(length+p.Radius)
	ratio := length * p.Radius * p.inverse
	if ratio > farthestRatio {
		ratio = farthestRatio
	}
	t.offset[slot], t.margin[slot] = offset, margin
	t.terms[0][slot] = float32(ratio * (-2.0 / (codeLength * codeLength)))
	t.terms[1][slot] = float32((bound - offset + margin) * p.inverse)
	quantise(t.codes[slot*p.codeStride():], x[:t.dim], p.Centre, codeLength/length)
}

// Scan compares the queries with every point of the panel. Meanwhile it brings
// next, the panel to be scanned after this, into the cache.
func (t *Tile) Scan(next *Panel) {
	last := (len(t.panel.norms) - 1) / 64
	for slot := range t.hits {
		t.hits[slot][last] = 0 // the kernels write whole blocks only
	}
	t.scan(next)
}

func (t *Tile) hitBits(slot int) []uint64 { return t.hits[slot][:(len(t.panel.norms)+63)/64] }

// Hits lists the points that, by the last Scan, may be within the bound of the
// query in slot. The list lasts until the next call.
func (t *Tile) Hits(slot int) []int32 {
	n := 0
	for w, word := range t.hitBits(slot) {
		// Four are written whatever the word holds, so that the loop is predictable.
		end := n + bits.OnesCount64(word)
		for {
			four := (*[4]int32)(t.listed[n:])
			four[0], word = int32(64*w+bits.TrailingZeros64(word)), word&(word-1)
			four[1], word = int32(64*w+bits.TrailingZeros64(word)), word&(word-1)
			four[2], word = int32(64*w+bits.TrailingZeros64(word)), word&(word-1)
			four[3], word = int32(64*w+bits.TrailingZeros64(word)), word&(word-1)
			if n += 4; n >= end {
				break
			}
		}
		n = end
	}
	return t.listed[:n]
}

// Estimate returns the squared distance from the query in slot to point i,
// to within Margin(slot).
func (t *Tile) Estimate(slot int, i int32) float64 {
	return t.offset[slot] + float64(t.scores[slot][i])*(t.panel.Radius*t.panel.Radius)
}

// Margin returns the most by which an Estimate for slot differs from the
// result of [blas.DistanceRows].
func (t *Tile) Margin(slot int) float64 { return t.margin[slot] }

// Narrow clears most of the hits of slot that cannot be among its k nearest
// points, by bisection on the limit. It returns the number left.
func (t *Tile) Narrow(slot, k int) int {
	hits, count := t.hitBits(slot), 0
	for _, word := range hits {
		count += bits.OnesCount64(word)
	}
	if count <= 2*k+2 {
		return count
	}
	scores, limit := t.scores[slot][:len(t.panel.norms)], t.terms[1][slot]
	ratio := t.terms[0][slot] * (-codeLength * codeLength / 2)
	inside := min(ratio, 1)
	lo, hi := inside*(inside-2*ratio), min(1+2*ratio, limit)
	share, enough := float32(0.25), limit // the nearest points lie low in the range
	for range bisections {
		mid := lo + (hi-lo)*share
		if count = scoresBelow(hits, scores, mid); count < k {
			lo, share = mid, 0.4
			continue
		}
		hi, enough = mid, mid
		if count <= k+k/2+2 {
			break
		}
	}
	widened := float32(float64(enough) + 2*t.margin[slot]*t.panel.inverse)
	return scoresBelow(hits, scores, min(widened, limit))
}

// Nearest returns the point with the lowest Estimate for slot, near enough to
// assign a query to a cluster. It replaces the slot's hits.
func (t *Tile) Nearest(slot int) int {
	scores, hits := t.scores[slot][:len(t.panel.norms)], t.hitBits(slot)
	scoresBelow(hits, scores, lowestScore(scores))
	nearest := 0
	for w, word := range hits {
		at := 64*w + bits.TrailingZeros64(word)
		if word != 0 {
			nearest = at
		}
	}
	return nearest
}

func (t *Tile) scanGo() {
	p := t.panel
	pairs := p.pairs()
	for slot := range t.n {
		query := t.codes[slot*p.codeStride():][:pairs]
		for first := 0; first < len(p.norms); first += panelBlock / 4 {
			sums := codeProducts(query, p.codes[first/panelBlock*panelBlock*pairs+first%panelBlock:])
			for i, sum := range sums {
				t.scores[slot][first+i] = p.norms[first+i] + t.terms[0][slot]*float32(sum)
			}
		}
		scoresBelowGo(t.hitBits(slot), t.scores[slot][:len(p.norms)], t.terms[1][slot])
	}
}

// codeProducts multiplies query with four adjacent points of a block. A pair
// lo + 2¹⁶·hi is spread to lo + 2³²·hi, and the query's to hi + 2³²·lo, so that
// one multiplication leaves both products' sum in the upper half.
func codeProducts(query, block []int32) [4]int32 {
	spread := func(pair int32) int64 { return int64(int16(pair)) + int64(pair>>16)<<32 }
	var a, b, c, d int64
	for j, pair := range query {
		q, points := int64(pair>>16)+int64(int16(pair))<<32, (*[4]int32)(block[j*panelBlock:])
		a += q * spread(points[0])
		b += q * spread(points[1])
		c += q * spread(points[2])
		d += q * spread(points[3])
	}
	const half = 1 << 31 // undoes the borrow of a negative lower half
	return [4]int32{int32((a + half) >> 32), int32((b + half) >> 32), int32((c + half) >> 32), int32((d + half) >> 32)}
}

func lowestScoreGo(scores []float32) float32 {
	least := scores[0]
	for _, score := range scores {
		if score < least {
			least = score
		}
	}
	return least
}

func scoresBelowGo(hits []uint64, scores []float32, limit float32) (count int) {
	clear(hits)
	for i, score := range scores {
		if score <= limit {
			hits[i/64] |= 1 << (i % 64)
			count++
		}
	}
	return count
}
