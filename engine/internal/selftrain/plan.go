package selftrain

import (
	"slices"
	"sort"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// The labels are dealt into foldCount folds. Only so many are run as hold out
	// enoughHeldOut rows, and a fold has at most mostHeldOut.
	foldCount, enoughHeldOut, mostHeldOut = 5, 400, 4000
	// freeWork is the multiply-adds that any fit may spend on unlabelled rows, and
	// workPerRow what each row of the data adds to that.
	freeWork, workPerRow = 3e10, 3e5
	// FewestSampled is the number of unlabelled rows that always take part.
	FewestSampled = 4096
	// pairCost is the cost of a pair of rows in the graph, besides their features,
	// and pairsPerRow the most rows that one is compared with.
	pairCost, pairsPerRow = 40, 16384
)

// A plan says which rows take part in the loop, and which labels each block hides.
// The loop numbers rows by their place in rows.
type plan struct {
	rows       []int32
	class      []int   // negative if unknown
	unlabelled []int32 // by place, as are all lists below
	classes    int
	// folds has the rows that block 1, 2, … hides, and hiddenIn the block that hides
	// each row, or 0.
	folds    [][]int32
	hiddenIn []int
}

func newPlan(in Input, config Config) *plan {
	unlabelled := compute.Filter(in.Rows, in.Labels.Unknown)
	p := &plan{classes: in.Labels.Classes()}
	p.rows = slices.Concat(in.Labels.Labelled, compute.Sample(unlabelled, sampleSize(in, config, len(unlabelled))))
	slices.Sort(p.rows)
	p.class, p.hiddenIn = make([]int, len(p.rows)), make([]int, len(p.rows))
	for at, i := range p.rows {
		if p.class[at] = in.Labels.Class[i]; p.class[at] < 0 {
			p.unlabelled = append(p.unlabelled, int32(at))
		}
	}
	folds := foldsRun(in.Labels)
	if slices.ContainsFunc(in.Rules.Members, func(m *tsk.Member) bool { return !m.Factorable(len(p.rows)) }) {
		folds = 1 // each would cost as much as the fit
	}
	p.deal(folds, in.Labels)
	return p
}

// foldsRun returns the number of folds that a fit runs. Small data can afford more.
func foldsRun(labels *preprocess.Labels) int {
	enough, labelled := enoughHeldOut, len(labels.Labelled)
	if len(labels.Class) <= tsk.MostFactored {
		enough *= 3
	}
	return min((foldCount*enough+labelled-1)/labelled, foldCount)
}

// deal deals the labelled rows into folds, class by class, and keeps the first few.
// The only label of a class is never hidden.
func (p *plan) deal(keep int, labels *preprocess.Labels) {
	rows := compute.Filter(compute.UpTo(len(p.rows)), func(i int32) bool { return p.class[i] >= 0 && labels.ClassSize[p.class[i]] > 1 })
	slices.SortStableFunc(rows, func(i, j int32) int { return p.class[i] - p.class[j] })
	count := max(foldCount, len(rows)/mostHeldOut)
	p.folds = make([][]int32, min(keep, len(rows)))
	for at, i := range rows {
		if fold := at % count; fold < keep {
			p.folds[fold], p.hiddenIn[i] = append(p.folds[fold], i), fold+1
		}
	}
}

// blocks returns the number of runs that share the loop.
func (p *plan) blocks() int { return 1 + len(p.folds) }

// known reports whether a block sees a row's label.
func (p *plan) known(block int, row int32) bool {
	return p.class[row] >= 0 && (block == 0 || p.hiddenIn[row] != block)
}

// free returns the rows whose outputs set a block's gain.
func (p *plan) free() []int32 {
	if len(p.unlabelled) >= fewestFree {
		return p.unlabelled
	}
	return compute.UpTo(len(p.rows))
}

// fewestFree is the number of unlabelled rows that can set a gain alone.
const fewestFree = 20

// sampleSize returns how many of the unlabelled rows take part.
func sampleSize(in Input, config Config, unlabelled int) int {
	labelled := len(in.Labels.Labelled)
	if config.Sample > 0 {
		return config.Sample
	}
	if config.Sample < 0 || labelled+unlabelled <= tsk.MostFactored {
		return unlabelled
	}
	columns := float64((1 + foldsRun(in.Labels)) * in.Labels.Classes())
	work := func(sampled int) (total float64) {
		n, features := float64(labelled+sampled), 0.0
		for _, m := range in.Rules.Members {
			if m.Sparse() {
				continue // its cost follows its non-zeros
			}
			rows := n
			if m.Shares == nil {
				rows *= float64(len(m.Views[0].Observed)) / float64(len(in.Data.All))
				features += float64(m.Views.Width())
			}
			total += m.Cost(rows) + 2*float64(config.Iterations)*rows*min(rows, float64(m.Width()))*columns
		}
		return total + n*min(n, pairsPerRow)*(features+pairCost)
	}
	budget := work(0) + freeWork + workPerRow*float64(len(in.Data.All))
	return max(FewestSampled, sort.Search(unlabelled, func(sampled int) bool { return work(sampled) > budget }))
}
