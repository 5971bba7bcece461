package report

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

const (
	// pageClasses is the most classes that are listed. With more there is no confusion
	// matrix, and each class names the one that it is most often taken for.
	pageClasses = 30
	// uprightLetters is how many letters of class names fit across the confusion matrix.
	uprightLetters = 48
)

// accuracy is what the page says about classes.
type accuracy struct {
	Labelled, Predicted int
	Estimate            *engine.Estimate
	Classes             []classRow
	Matrix, Turned      bool // whether there is a confusion matrix, and its headings run upward
	MoreClasses         string
	Calibration         *chart
}

type classRow struct {
	Name, Recall, Interval, TakenFor string
	Labelled, Predicted              int
	Share                            float64 // as estimated, of the unlabelled rows
	Confusion                        []cell
}

// A cell of the confusion matrix is shaded by its share of its row.
type cell struct {
	Count int
	Share float64
	Right bool
}

func newAccuracy(data *dataset.Data, result *engine.Result, classes []string) accuracy {
	a := accuracy{Estimate: result.Estimate, Matrix: result.Estimate != nil && len(classes) <= pageClasses}
	a.Calibration = calibrationChart(result.Estimate, classes)
	rows, letters := make([]classRow, len(classes)), 0
	for i, label := range result.Labels {
		if known := data.Labels[i]; known != engine.NoLabel {
			rows[known].Labelled++
			a.Labelled++
		} else if label != engine.NoLabel {
			rows[label].Predicted++
			a.Predicted++
		}
	}
	largest := phrase.Ranked(len(classes), pageClasses, func(c int) float64 { return float64(rows[c].Labelled + rows[c].Predicted) })
	slices.Sort(largest)
	for _, c := range largest {
		row := &rows[c]
		row.Name, row.Share = phrase.Name(classes[c]), result.Shares[c]
		if a.Estimate != nil {
			row.addHeldOut(a.Estimate, c, classes)
		}
		a.Classes, letters = append(a.Classes, *row), letters+max(utf8.RuneCountInString(row.Name)-2, 0)
	}
	a.Turned, a.MoreClasses = letters > uprightLetters, phrase.More(len(classes)-len(a.Classes), "class")
	return a
}

func (r *classRow) addHeldOut(e *engine.Estimate, class int, classes []string) {
	total, worst := 0, 0
	for c, count := range e.Confusion[class] {
		if total += count; c != class && count > worst {
			worst, r.TakenFor = count, fmt.Sprintf("%s (%s)", phrase.Name(classes[c]), phrase.Grouped(count))
		}
	}
	for c, count := range e.Confusion[class] {
		r.Confusion = append(r.Confusion, cell{count, float64(count) / float64(max(total, 1)), c == class})
	}
	if recall := e.Recall[class]; total > 0 {
		r.Recall, r.Interval = fmt.Sprintf("%.2f", recall.Value), fmt.Sprintf("%.2f–%.2f", recall.Low, recall.High)
	}
}
