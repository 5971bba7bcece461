package decide

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Pieces is the number of straight pieces in the curve of a [Softmax].
const Pieces = 4

// joints are where the pieces meet. Balanced outputs, less their mean, run from a little
// under 0 for a class that is ruled out to nearly 1 for one that is sure.
var joints = [Pieces + 1]float64{math.Inf(-1), 0, 0.25, 0.5, math.Inf(1)}

const (
	// leastChance keeps every class possible, even when written with nine decimals.
	leastChance = 1e-8
	// labelLead is about the least by which the label's probability exceeds any other.
	labelLead = 1e-6
)

// A Softmax gives class c the probability exp(g(z) + Offsets[c]), over the sum of those, where z is
// Scale times the class's output less the mean output. This is temperature scaling with a
// rising curve g in place of one temperature: least-squares outputs tell unlikely classes
// apart on a finer scale than likely ones.
type Softmax struct {
	Scale   float64
	Slopes  [Pieces]float64 // of g
	Offsets []float64
	// Barred marks the classes that are never predicted, and whose outputs mean nothing.
	Barred []bool
}

// Apply sets p to the probabilities of a row that has the given outputs and label.
func (s *Softmax) Apply(p, outputs []float64, label int) {
	s.plain(p, outputs)
	putFirst(p, label)
}

// plain is Apply with no regard to the label.
func (s *Softmax) plain(p, outputs []float64) {
	s.centre(p, outputs)
	for c, z := range p {
		if p[c] = s.Offsets[c]; s.Barred[c] {
			p[c] = math.Inf(-1)
		}
		for k, slope := range s.Slopes {
			p[c] += slope * piece(z, k)
		}
	}
	top := slices.Max(p)
	for c, logit := range p {
		p[c] = math.Exp(logit - top)
	}
	compute.Scale(p, 1/compute.Sum(p))
}

// centre sets z to the scaled outputs less their mean.
func (s *Softmax) centre(z, outputs []float64) {
	// widest keeps the logits finite for any finite outputs.
	const widest = 1e6
	var total, classes float64
	for c, output := range outputs {
		if z[c] = min(max(output, -widest), widest); !s.Barred[c] {
			total, classes = total+z[c], classes+1
		}
	}
	for c := range z {
		z[c] = s.Scale * (z[c] - total/classes)
	}
}

// piece returns the part of z that lies in piece k of the curve, plus a constant.
func piece(z float64, k int) float64 { return min(max(z, joints[k]), joints[k+1]) }

// putFirst makes the label the likeliest class, and every class possible. Labels are chosen so
// that the classes get their shares, and near a boundary another class may be a little likelier.
// Such classes are levelled with the label.
func putFirst(p []float64, label int) {
	own, level := p[label], p[label]
	for {
		total, count := own, 1.0
		for c, chance := range p {
			if c != label && chance > level {
				total, count = total+chance, count+1
			}
		}
		if !(total/count > level) {
			break
		}
		level = total / count
	}
	lead := labelLead * (1 + own) // which keeps levelled rows in their order
	for c, chance := range p {
		p[c] = min(chance, level) + leastChance
	}
	p[label] = level + lead
	compute.Scale(p, 1/compute.Sum(p))
}

// Limit mixes p with equal probabilities until the label has at most the given one.
func Limit(p []float64, label int, most float64) {
	even := 1 / float64(len(p))
	if most = max(most, even+labelLead); p[label] <= most {
		return
	}
	kept := (most - even) / (p[label] - even)
	for c := range p {
		p[c] = even + kept*(p[c]-even)
	}
}

// Tempered returns s with flatter probabilities, if those of the likeliest class average more
// than most on some rows of outputs.
func (s Softmax) Tempered(outputs blas.Matrix, most float64) Softmax {
	const halvings = 8
	p := make([]float64, outputs.Cols)
	tooSure := func(s Softmax) bool {
		total := 0.0
		for i := range outputs.Rows {
			s.plain(p, blas.Row(outputs, i))
			total += slices.Max(p)
		}
		return total > most*float64(outputs.Rows)
	}
	if !tooSure(s) {
		return s
	}
	low, high := 0.0, 1.0
	for range halvings {
		if middle := (low + high) / 2; tooSure(s.times(middle)) {
			high = middle
		} else {
			low = middle
		}
	}
	return s.times(high)
}

// times returns s with its logits multiplied by a factor.
func (s Softmax) times(factor float64) Softmax {
	s.Offsets = slices.Clone(s.Offsets)
	compute.Scale(s.Offsets, factor)
	compute.Scale(s.Slopes[:], factor)
	return s
}
