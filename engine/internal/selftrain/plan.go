package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// The labels are dealt into foldCount folds. Only so many are run as hold out
	// enoughHeldOut rows, and a fold has at most mostHeldOut.
	foldCount, enoughHeldOut, mostHeldOut = 5, 400, 4000
)

// A plan says which rows take part in the loop, and which labels each block hides.
// The loop numbers rows by their place in rows.
type plan struct {
	rows       []int32
	class      []int   // negative if unknown
	unlabelled []int32 // by place, as are all lists below
	// onlookers are the unlabelled rows that are in the graph, but to which no rules are
	// fitted.
	onlookers []int32
	classes   int
	// folds has the rows that block 1, 2, … hides, and hiddenIn the block that hides
	// each row, or 0.
	folds    [][]int32
	hiddenIn []int
}

func newPlan(in Input, config Config) *plan {
	unlabelled := compute.Filter(in.Rows, in.Labels.Unknown)
	sampled, teaching := sampleSizes(in, config, len(unlabelled))
	p := &plan{classes: in.Labels.Classes()}
	p.rows = slices.Concat(in.Labels.Labelled, compute.Sample(unlabelled, sampled))
	slices.Sort(p.rows)
	p.class, p.hiddenIn = make([]int, len(p.rows)), make([]int, len(p.rows))
	for at, i := range p.rows {
		if p.class[at] = in.Labels.Class[i]; p.class[at] < 0 {
			p.unlabelled = append(p.unlabelled, int32(at))
		}
	}
	p.onlookers = compute.Without(p.unlabelled, compute.Sample(p.unlabelled, teaching))
	folds := foldsRun(len(in.Labels.Class), len(in.Labels.Labelled))
	if len(p.rows) > tsk.MostFactored && slices.ContainsFunc(in.Rules.Members, func(m *tsk.Member) bool { return !m.Factorable(len(p.rows) - len(p.onlookers)) }) {
		folds = 1 // each would cost as much as the fit
	}
	p.deal(folds, in.Labels)
	return p
}

// foldsRun returns the number of folds that a fit runs. Small data can afford more.
func foldsRun(rows, labelled int) int {
	enough := enoughHeldOut
	if rows <= tsk.MostFactored {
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
