package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

const (
	// pageRows is the most rows in a list.
	pageRows = 10
	// confidenceBands is the number of equal bands in which confidences are counted.
	confidenceBands = 10
)

// A rowList is some rows that are worth a look.
type rowList struct {
	Title, Note, More string
	IDName            string // empty if rows have no ids
	Columns           []string
	Rows              []listedRow
}

type listedRow struct {
	Row   int
	ID    string
	Cells []string
}

// rowLists returns those of the lists that have rows.
func rowLists(data *dataset.Data, result *engine.Result, classes []string, incomplete bool) (lists []rowList) {
	add := func(list rowList, rows []int, cells func(at, i int) []string) {
		if data.IDs != nil {
			list.IDName = phrase.Name(cmp.Or(data.IDName, "id"))
		}
		for at, i := range phrase.First(rows, pageRows) {
			if list.Rows = append(list.Rows, listedRow{Row: i, Cells: cells(at, i)}); data.IDs != nil {
				list.Rows[at].ID = phrase.Name(data.IDs[i])
			}
		}
		if list.More = phrase.More(len(rows)-len(list.Rows), "row"); len(rows) > 0 {
			lists = append(lists, list)
		}
	}
	columns := []string{"Label", "Confidence", "Runner-up", "Lacks"}
	if !incomplete {
		columns = columns[:len(columns)-1]
	}
	predicted := func(_, i int) []string { return predictedCells(data, result, classes, i)[:len(columns)] }
	var doubted, far []int
	for _, doubt := range result.Doubts {
		doubted = append(doubted, doubt.Row)
	}
	for i, is := range result.Far {
		if is && data.Labels[i] == engine.NoLabel {
			far = append(far, i)
		}
	}
	add(rowList{Title: "Rows to label next", Note: "Uncertain rows, spread over the classes in doubt.", Columns: columns}, result.LabelNext, predicted)
	add(rowList{Title: "Doubtful labels", Note: "The fit gives these rows another class when it does not see their labels.", Columns: []string{"Label", "Looks like", "Margin"}},
		doubted, func(at, i int) []string {
			doubt := result.Doubts[at]
			return []string{phrase.Name(classes[data.Labels[i]]), phrase.Name(classes[doubt.Predicted]), fmt.Sprintf("%.2f", doubt.Margin)}
		})
	add(rowList{Title: "Far rows", Note: "These are unlike every labelled row, so their labels are guesses.", Columns: columns}, far, predicted)
	return lists
}

func predictedCells(data *dataset.Data, result *engine.Result, classes []string, i int) []string {
	label, scores := result.Labels[i], result.Scores.RawRowView(i)
	var lacking []string
	for _, view := range data.Views {
		if !view.Has(i) {
			lacking = append(lacking, view.Name)
		}
	}
	lacks := phrase.Names(lacking)
	if len(lacking) > 2 {
		lacks = phrase.Counted(len(lacking), "view")
	}
	second := phrase.Ranked(len(scores), 2, func(c int) float64 { return scores[c] })[1]
	return []string{phrase.Name(classes[label]), fmt.Sprintf("%.3f", result.Confidence[i]), phrase.Name(classes[second]), lacks}
}

// confidenceBars tallies the confidence of the predicted rows, highest band first.
func confidenceBars(data *dataset.Data, result *engine.Result) (bars []bar) {
	var bands [confidenceBands]int
	for i, confidence := range result.Confidence {
		if data.Labels[i] == engine.NoLabel && result.Labels[i] != engine.NoLabel {
			bands[min(int(confidence*confidenceBands), confidenceBands-1)]++
		}
	}
	for band, rows := range bands {
		if rows > 0 || bars != nil {
			label := fmt.Sprintf("%.1f to %.1f", float64(band)/confidenceBands, float64(band+1)/confidenceBands)
			bars = append(bars, bar{label, phrase.Grouped(rows), float64(rows)})
		}
	}
	slices.Reverse(bars)
	scaleBars(bars)
	return bars
}
