package selftrain

import (
	"sort"

	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// fewestSampled is the number of unlabelled rows that always take part.
	fewestSampled = 4096
	// freeWork is the multiply-adds that any fit may spend on fitting rules to
	// unlabelled rows, and again on passing over them. Each row of the data adds
	// workPerRow.
	freeWork, workPerRow = 2e10, 3e4
	// searchCost is the cost of a row's neighbours for each dense feature, and rowCost
	// that of its pseudo labels for each of their columns.
	searchCost, rowCost = 3e4, 4e3
)

// sampleSizes returns how many of the unlabelled rows take part in the loop, and to how
// many of those the rules are fitted. Sparse views count as free, since their cost
// follows their non-zeros, and their rare features need every row.
func sampleSizes(in Input, config Config, unlabelled int) (sampled, teaching int) {
	labelled := len(in.Labels.Labelled)
	if config.Sample > 0 {
		return config.Sample, config.Sample
	}
	if config.Sample < 0 || labelled+unlabelled <= tsk.MostFactored {
		return unlabelled, unlabelled
	}
	var dense []*tsk.Member
	var read []float64 // the share of the rows that each reads
	columns := float64((1 + foldsRun(len(in.Labels.Class), labelled)) * in.Labels.Classes())
	perRow := rowCost * columns
	for _, m := range in.Rules.Members {
		if m.Sparse() {
			continue
		}
		some := compute.Sample(in.Rows, 1024)
		share := float64(len(compute.Filter(some, m.Reads))) / float64(len(some))
		dense, read = append(dense, m), append(read, share)
		if perRow += share * float64(m.Width()) * columns * usualIterations; m.Shares == nil {
			perRow += searchCost * float64(m.Views.Width())
		}
	}
	if len(dense) == 0 {
		return unlabelled, unlabelled
	}
	factoring := func(rows int) (total float64) {
		for at, m := range dense {
			total += m.Cost(read[at] * float64(labelled+rows))
		}
		return total
	}
	budget := freeWork + workPerRow*float64(len(in.Data.All))
	sampled = max(int(2*budget/perRow), fewestSampled)
	teaching = sort.Search(sampled, func(rows int) bool { return factoring(rows)-factoring(0) > budget })
	return sampled, max(teaching, fewestSampled)
}

// usualIterations is about how many passes a large fit takes.
const usualIterations = 4

// UsualSizes guesses, before any rule is placed, how many rows the loop will have, to
// how many the rules will be fitted, and how many columns their pseudo labels will have.
func UsualSizes(rows, labelled, classes, sample, features int, sparse bool) (loop, fitted, columns float64) {
	folds, unlabelled := foldsRun(rows, labelled), float64(rows-labelled)
	if sparse && rows > tsk.MostFactored {
		folds = 1
	}
	columns = float64((1 + folds) * classes)
	switch {
	case sample > 0:
		loop, fitted = float64(sample), float64(sample)
	case sample < 0 || sparse || rows <= tsk.MostFactored:
		loop, fitted = unlabelled, unlabelled
	default:
		const usualColumns = 3000 // of all bases together
		budget := freeWork + workPerRow*float64(rows)
		loop = max(2*budget/((rowCost+usualColumns*usualIterations)*columns+searchCost*float64(features)), fewestSampled)
		fitted = max(loop/4, fewestSampled)
	}
	return float64(labelled) + min(loop, unlabelled), float64(labelled) + min(fitted, unlabelled), columns
}
