package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"text/tabwriter"
)

// listedMeasurements is the length of the list in summary.json, as for the rows to label next.
const listedMeasurements = 100

// A decisionTally sums up the columns that [decisionFlags] add. Those of batches and shards add up
// to that of one run.
type decisionTally struct {
	Sets *setTally `json:"sets,omitempty"`
	// MeasureNext is nil unless it was asked for.
	MeasureNext *measureTally `json:"measure_next,omitempty"`
}

// A setTally counts the sets of the unlabelled rows.
type setTally struct {
	Coverage float64 `json:"coverage"`
	PerClass bool    `json:"per_class"`
	Rows     int     `json:"rows"`
	Classes  int     `json:"classes"` // in all the sets together
	Single   int     `json:"single"`
	// Warnings say why the coverage may not be reached.
	Warnings []string `json:"warnings,omitempty"`
}

// A measureTally counts the rows that would gain from a view, and lists the best.
type measureTally struct {
	Rows int          `json:"rows"`
	Best []suggestion `json:"best"`
}

type suggestion struct {
	Row   int     `json:"row"`
	ID    string  `json:"id,omitempty"`
	Label string  `json:"label"`
	View  string  `json:"view"`
	Gain  float64 `json:"gain"`
	Cost  float64 `json:"cost"`
}

// tally sums up the rows.
func (r predictedRows) tally() (t decisionTally) {
	if coverage := r.flags.coverage; r.sets != nil {
		t.Sets = &setTally{Coverage: coverage.Level, PerClass: coverage.PerClass, Warnings: r.warnings}
		for i, set := range r.sets {
			if set == nil || r.Confidence[i] == 1 { // as only a given label has
				continue
			}
			if t.Sets.Rows, t.Sets.Classes = t.Sets.Rows+1, t.Sets.Classes+len(set); len(set) == 1 {
				t.Sets.Single++
			}
		}
	}
	if r.flags.measure {
		t.MeasureNext = &measureTally{Rows: len(r.ranked)}
		for _, m := range r.ranked[:min(len(r.ranked), listedMeasurements)] {
			best := suggestion{r.first + m.Row, idOf(r.ids, m.Row), r.names[r.Labels[m.Row]], m.View, m.Gain, m.Cost}
			t.MeasureNext.Best = append(t.MeasureNext.Best, best)
		}
	}
	return t
}

// add takes in the tally of later rows.
func (t *decisionTally) add(more decisionTally) {
	if s := more.Sets; s != nil {
		sum := *cmp.Or(t.Sets, new(setTally))
		warnings := slices.Compact(slices.Sorted(slices.Values(slices.Concat(sum.Warnings, s.Warnings))))
		t.Sets = &setTally{s.Coverage, s.PerClass, sum.Rows + s.Rows, sum.Classes + s.Classes, sum.Single + s.Single, warnings}
	}
	if m := more.MeasureNext; m != nil {
		sum := *cmp.Or(t.MeasureNext, &measureTally{Best: []suggestion{}})
		best := append(sum.Best, m.Best...)
		slices.SortStableFunc(best, func(a, b suggestion) int { return cmp.Compare(b.Gain/b.Cost, a.Gain/a.Cost) })
		t.MeasureNext = &measureTally{sum.Rows + m.Rows, best[:min(len(best), listedMeasurements)]}
	}
}

func (t *decisionTally) warnings() []string {
	if t.Sets == nil {
		return nil
	}
	return t.Sets.Warnings
}

func (t *decisionTally) print(w io.Writer) {
	if s := t.Sets; s != nil && s.Rows > 0 {
		fmt.Fprintf(w, "\nFor %.6g%% coverage, a row has %.2f possible classes on average; %d of %d rows have only one.\n",
			100*s.Coverage, float64(s.Classes)/float64(s.Rows), s.Single, s.Rows)
	}
	if t.MeasureNext != nil {
		t.MeasureNext.print(w)
	}
}

func (m *measureTally) print(out io.Writer) {
	if m.Rows == 0 {
		fmt.Fprintln(out, "\nNo row would gain from measuring a view that it lacks.")
		return
	}
	fmt.Fprintf(out, "\nRows that would gain from another view (%s has all %d):\n", predictionsFile, m.Rows)
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "row\tlabel\tmeasure\tcost\tgain")
	for _, s := range m.Best[:min(len(m.Best), shownRows)] {
		fmt.Fprintf(w, "%s\t%s\t%s\t%g\t%.2f\n",
			inspectedNames(cmp.Or(s.ID, strconv.Itoa(s.Row))), shortName(s.Label), inspectedNames(s.View), s.Cost, s.Gain)
	}
	w.Flush()
}
