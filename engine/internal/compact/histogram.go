package compact

import (
	"math"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A ramp holds at least the share widestRamp of the rows of the rule that it splits,
// since narrower ones fit the sample as well and new rows worse. A view with more than
// rowsPerFeature can place a sharper edge, so the share falls with the root of its rows.
const widestRamp, rowsPerFeature = 0.55, 30

// A histogram holds the weight of a leaf's rows by class, at the knots of one
// feature after another.
type histogram struct {
	totals         []float64 // per class that the leaf has
	total, entropy float64
	onRamp         float64 // the least weight on a ramp
	slot           []int32 // per member, the place of its class in totals
	weight         []float64

	// Row k of below has the weight at knots up to k, and of moment that weight times
	// its knot's distance from the first. mass sums the rows of below.
	below, moment []float64
	mass          [knots]float64
}

// start takes up a leaf, and reports whether it has several classes.
func (h *histogram) start(l *learner, t *tree, f *leaf) bool {
	slots := make([]int32, l.classes)
	h.totals, h.slot, h.weight, h.total = h.totals[:0], h.slot[:0], h.weight[:0], 0
	for n, at := range f.members {
		i := t.rows[at]
		c, w := l.class[i], l.weight[i]*f.strength[n]
		if slots[c] == 0 {
			h.totals = append(h.totals, 0)
			slots[c] = int32(len(h.totals))
		}
		h.slot, h.weight = append(h.slot, slots[c]-1), append(h.weight, w)
		h.totals[slots[c]-1] += w
		h.total += w
	}
	h.entropy = entropy(h.totals)
	h.onRamp = h.total * widestRamp * min(math.Sqrt(rowsPerFeature*float64(len(t.features))/float64(len(t.rows))), 1)
	if h.below == nil {
		h.below, h.moment = make([]float64, knots*l.classes), make([]float64, knots*l.classes)
	}
	return len(h.totals) > 1
}

func (h *histogram) fill(x *feature, members []int32) {
	classes := len(h.totals)
	below, slot, weight := h.below[:len(x.knots)*classes], h.slot[:len(members)], h.weight[:len(members)]
	clear(below)
	for n, i := range members {
		below[int(x.nearest[i])*classes+int(slot[n])] += weight[n]
	}
	for k, knot := range x.knots {
		mass := 0.0
		for at := k * classes; at < (k+1)*classes; at++ {
			h.moment[at] = below[at] * (knot - x.knots[0])
			if k > 0 {
				below[at] += below[at-classes]
				h.moment[at] += h.moment[at-classes]
			}
			mass += below[at]
		}
		h.mass[k] = mass
	}
}

// rampEnd returns the first knot that puts enough weight on a ramp
// from the given one, or 0 if there is none.
func (h *histogram) rampEnd(from, knots int) int {
	start := h.mass[from] / 2 // half of the weight at a knot lies on each side
	if from > 0 {
		start += h.mass[from-1] / 2
	}
	if h.mass[from] == 0 {
		return 0
	}
	for to := from + 1; to < knots; to++ {
		if (h.mass[to]+h.mass[to-1])/2-start >= h.onRamp {
			return to
		}
	}
	return 0
}

// gain returns the entropy that a ramp between two knots removes.
func (h *histogram) gain(knots []float64, from, to int) float64 {
	classes, end, inverse := len(h.totals), knots[to]-knots[0], 1/(knots[to]-knots[from])
	gain, low := h.entropy, 0.0
	for c, total := range h.totals {
		a, b := from*classes+c, to*classes+c
		w := h.below[a] + (end*(h.below[b]-h.below[a])-(h.moment[b]-h.moment[a]))*inverse
		gain += xLogX(w) + xLogX(total-w)
		low += w
	}
	return gain - xLogX(low) - xLogX(h.total-low)
}

// entropy returns the entropy of rows with these weights by class, times their sum.
func entropy(weights []float64) (nats float64) {
	for _, w := range weights {
		nats -= xLogX(w)
	}
	return nats + xLogX(compute.Sum(weights))
}

// xLogX returns x·ln x, or 0 for x ≤ 0.
func xLogX(x float64) float64 {
	if x < 1e-9 {
		return 0
	}
	return x * roughLog(x)
}

// logTable has the logarithms of evenly spaced numbers from 1 to 2.
var logTable = func() (table [257]float64) {
	for at := range table {
		table[at] = math.Log(1 + float64(at)/256)
	}
	return table
}()

// roughLog returns ln x to within 2·10⁻⁶, for a positive, normal x. It is several times
// faster than math.Log.
func roughLog(x float64) float64 {
	bits := int64(math.Float64bits(x))
	at := bits >> 44 & 255
	return float64(bits>>52-1023)*math.Ln2 + logTable[at] + (logTable[at+1]-logTable[at])*float64(bits&(1<<44-1))*0x1p-44
}
