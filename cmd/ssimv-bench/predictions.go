package main

import (
	"cmp"
	"context"
	"io"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// leadingColumns of predictions.csv come before the scores.
const leadingColumns = 3

// idColumn names the column that identifies d's rows.
func idColumn(d *dataset.Data) string {
	if d.IDs == nil {
		return "row"
	}
	return cmp.Or(d.IDName, "id")
}

func predictionsHeader(d *dataset.Data, classes []string, flags *decisionFlags) []byte {
	names := []string{idColumn(d), "label", "confidence"}
	for _, class := range classes {
		names = append(names, "score_"+class)
	}
	return csvout.Header(append(names, flags.columns(classes)...)...)
}

// predictedRows are consecutive rows of predictions.csv.
type predictedRows struct {
	*engine.Prediction
	decisions
	names   []string // of the classes
	classes [][]byte // the same, as cells
	ids     []string // nil if the rows are numbered
	first   int      // the number of the first row
	columns int
}

func newPredictedRows(p *engine.Prediction, flags *decisionFlags, classes, ids []string, first int) (predictedRows, error) {
	d, err := flags.decide(p, classes)
	return predictedRows{p, d, classes, textCells(classes), ids, first, leadingColumns + len(classes) + len(flags.columns(classes))}, err
}

func textCells(texts []string) [][]byte {
	cells := make([][]byte, len(texts))
	for i, text := range texts {
		cells[i] = csvout.AppendText(nil, text)
	}
	return cells
}

func (r predictedRows) write(ctx context.Context, w io.Writer, threads int) error {
	return csvout.WriteRows(ctx, w, threads, len(r.Labels), r.columns, r.appendRow)
}

// writeWithFar writes every row to all, and those that are far to far too.
func (r predictedRows) writeWithFar(ctx context.Context, all, far io.Writer, threads int) error {
	rows := farRows(r.Prediction)
	appendFar := func(line []byte, at int) []byte { return r.appendRow(line, rows[at]) }
	return cmp.Or(r.write(ctx, all, threads), csvout.WriteRows(ctx, far, threads, len(rows), r.columns, appendFar))
}

func farRows(p *engine.Prediction) (rows []int) {
	for i, far := range p.Far {
		if far && p.Labels[i] != engine.NoLabel {
			rows = append(rows, i)
		}
	}
	return rows
}

// appendRow leaves all but the first cell empty if row i has no prediction.
func (r predictedRows) appendRow(line []byte, i int) []byte {
	if r.ids != nil {
		line = csvout.AppendText(line, r.ids[i])
	} else {
		line = strconv.AppendInt(line, int64(r.first+i), 10)
	}
	if r.Labels[i] == engine.NoLabel {
		for range r.columns - 1 {
			line = append(line, ',')
		}
		return line
	}
	line = append(append(line, ','), r.classes[r.Labels[i]]...)
	line = csvout.AppendShare(append(line, ','), r.Confidence[i])
	for _, score := range r.Scores.RawRowView(i) {
		line = csvout.AppendShare(append(line, ','), score)
	}
	return r.appendCells(line, i)
}

// writeDoubts writes doubtful-labels.csv, for rows of d.
func writeDoubts(w io.Writer, d *dataset.Data, doubts []summaryDoubt) error {
	text := csvout.Header(idColumn(d), "label", "predicted", "margin")
	for _, doubt := range doubts {
		if d.IDs == nil {
			doubt.ID = strconv.Itoa(doubt.Row)
		}
		for _, cell := range []string{doubt.ID, doubt.Label, doubt.Predicted} {
			text = append(csvout.AppendText(text, cell), ',')
		}
		text = append(strconv.AppendFloat(text, doubt.Margin, 'f', 4, 64), '\n')
	}
	_, err := w.Write(text)
	return err
}
