package drift

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// At most mostColumns columns of a view are watched. A change in how a wider view is
	// measured moves many columns, so a sample of them shows it.
	mostColumns = 128
	// A sample has about sampleCells cells, and at least fewestRows rows if there are so
	// many. Its edges come from edgeRows of them. These keep its cost near 1% of a fit's.
	sampleCells, fewestRows, edgeRows = 1 << 15, 512, 64
	// An edge lies a little way from the value that it stands for, so that rounding cannot carry
	// an equal value across it. The margin is a share of that value. A row's summaries get a
	// wider one than its cells, because shares that should sum to 1 are often rounded to a few
	// digits.
	cellMargin, summaryMargin = 1e-6, 0.01
	// A class with fewer than fewestInClass rows in the sample is counted as having that many.
	// Otherwise its bounds would be so wide that no change could ever be seen.
	fewestInClass = 16
)

// quantiles are where the edges lie. The outer ones see a shift beyond every class.
var quantiles = []float64{0, 0.1, 0.25, 0.5, 0.75, 0.9, 1}

// A Sample is some raw rows of a view, reduced to the bin of each feature.
type Sample struct {
	columns  []int
	features []Feature // with edges, but no bounds
	rows     []int32
	bins     []byte // rows × features
}

// NewSample samples the given rows, which have the view.
func NewSample(raw Rows, rows []int32) *Sample {
	s := &Sample{columns: compute.SamplePlaces(raw.X.Cols, mostColumns)}
	r := newReader(raw, s.columns)
	rows = compute.Sample(rows, max(sampleCells/len(r.values), fewestRows))
	s.chooseEdges(r, compute.Sample(rows, edgeRows))
	s.bins = make([]byte, 0, len(rows)*len(s.features))
	for _, i := range rows {
		if r.read(int(i)) {
			s.rows = append(s.rows, i)
			for f, value := range r.values {
				s.bins = append(s.bins, byte(s.features[f].bin(value)))
			}
		}
	}
	return s
}

func (s *Sample) chooseEdges(r *reader, rows []int32) {
	values := make([][]float64, len(r.values))
	for f := range values {
		values[f] = make([]float64, 0, len(rows))
	}
	for _, i := range rows {
		if !r.read(int(i)) {
			continue
		}
		for f, value := range r.values {
			if !math.IsNaN(value) {
				values[f] = append(values[f], value)
			}
		}
	}
	for f := range values {
		margin := cellMargin
		if f >= len(s.columns) {
			margin = summaryMargin
		}
		slices.Sort(values[f])
		s.features = append(s.features, Feature{Edges: edgesOf(values[f], margin)})
	}
}

// edgesOf returns an edge just outside each quantile of sorted values, and one on either
// side of a quantile whose value recurs.
func edgesOf(sorted []float64, margin float64) (edges []float64) {
	if len(sorted) == 0 {
		return nil
	}
	for _, q := range quantiles {
		at := int(math.Round(q * float64(len(sorted)-1)))
		value, room := sorted[at], margin*math.Abs(sorted[at])
		recurs := at > 0 && sorted[at-1] == value || at+1 < len(sorted) && sorted[at+1] == value
		if q < 0.5 || recurs {
			edges = append(edges, math.Nextafter(value-room, math.Inf(-1)))
		}
		if q >= 0.5 || recurs {
			edges = append(edges, value+room)
		}
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// Profile returns the profile of the sampled rows, given the class of every row. A row
// with a negative one is left out. It returns nil if no row remains.
func (s *Sample) Profile(labels []int) *Profile {
	byClass := make(map[int][]int)
	for at, i := range s.rows {
		if class := labels[i]; class >= 0 {
			byClass[class] = append(byClass[class], at)
		}
	}
	if len(byClass) == 0 {
		return nil
	}
	p := &Profile{Columns: s.columns, Features: slices.Clone(s.features)}
	for f := range p.Features {
		feature := &p.Features[f]
		feature.Below, feature.Above = make([]byte, len(feature.Edges)), make([]byte, len(feature.Edges))
		// With more features, some bound is more likely to be too tight by chance, so all are
		// widened.
		peers := len(s.columns)
		if f >= peers {
			peers = Summaries
		}
		deviations, counts := math.Sqrt(2*math.Log(4*float64(peers))), make([]int, len(feature.Edges)+2)
		for _, members := range byClass {
			clear(counts)
			for _, at := range members {
				counts[s.bins[at*len(s.features)+f]]++
			}
			feature.eachBound(counts, func(bound *byte, count, of int) {
				*bound = max(*bound, upperLimit(float64(count)/float64(of), float64(max(of, fewestInClass)), deviations))
			})
		}
		if len(feature.Edges) > 0 && feature.Below[0] == 0 { // no row that remains has the cell
			feature.Edges, feature.Below, feature.Above = nil, nil, nil
		}
	}
	return p
}

// upperLimit returns the upper end of Wilson's interval for a share of n rows, in percent.
func upperLimit(share, n, deviations float64) byte {
	k := deviations * deviations / n
	limit := (share + k/2 + math.Sqrt(k*share*(1-share)+k*k/4)) / (1 + k)
	return byte(min(math.Ceil(percent*limit), percent))
}
