package budget

import (
	"sort"

	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	// searchCost is the multiply-adds of a row's neighbours for each dense feature, and
	// labelCost those of its pseudo labels for each of their columns.
	searchCost, labelCost = 3e4, 4e3
	// usualPasses is about how many passes a large fit takes.
	usualPasses = 4
)

// A Base is the size of a dense rule base.
type Base struct {
	// Columns is the width of its Q.
	Columns float64
	// Read is the share of the rows that it reads.
	Read float64
}

// A Sample says how many unlabelled rows take part in the default loop.
type Sample struct {
	// Loop rows are in the graph, and the rules are fitted to Fitted of those.
	Loop, Fitted int
}

// TriesGraph reports whether a fit should first try its graph on the fewest unlabelled rows, before it
// takes a sample. The trial must be conclusive, and cost little beside the sample.
func (b Budget) TriesGraph(s Sample, heldOut int) bool {
	return b.Conclusive(heldOut) && 2*(b.Labelled+b.Sampled) < b.Labelled+s.Loop
}

// Sample returns the sample that the work allows, for the dense bases of a fit whose
// dense views have so many features. asked is as Settings.Sample. Sparse views count as
// free, since their cost follows their non-zeros, and their rare features need every row.
func (b Budget) Sample(asked int, dense []Base, features int) Sample {
	unlabelled := b.Rows - b.Labelled
	switch {
	case asked > 0:
		return Sample{min(asked, unlabelled), min(asked, unlabelled)}
	case asked < 0 || !b.large() || len(dense) == 0:
		return Sample{unlabelled, unlabelled}
	}
	columns := float64((1 + b.FoldsRun(true)) * b.Classes)
	perRow := labelCost*columns + searchCost*float64(features)
	for _, base := range dense {
		perRow += base.Read * base.Columns * columns * usualPasses
	}
	factoring := func(rows int) (total float64) {
		for _, base := range dense {
			total += min(ridge.Costs(base.Read*float64(b.Labelled+rows), base.Columns))
		}
		return total
	}
	work := b.Work + b.WorkPerRow*float64(b.Rows)
	loop := max(int(2*work/perRow), b.Sampled)
	fitted := sort.Search(loop, func(rows int) bool { return factoring(rows)-factoring(0) > work })
	return Sample{min(loop, unlabelled), min(max(fitted, b.Sampled), unlabelled)}
}
