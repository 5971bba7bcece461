package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// This file prints a fit's summary. summary.json has what its limits leave out.

const (
	// shownRows of a table, and shownDoubts, are printed at most.
	shownRows, shownDoubts = 12, 3
	// clearMargin is the least margin of a doubt that is printed. A known label has 1, and
	// a mistake near the border of two classes far less.
	clearMargin = 0.75
	// mostConfused is the most classes whose confusion matrix is printed whole.
	mostConfused = 10
	// nameWidth is the most characters of a class in a table.
	nameWidth = 24
)

// print prints all that the terminal shows of the fit, but for its search and files.
func (s *summary) print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "Fitted %d rows (%d labelled, %d classes) in %.3f s.\n", s.Rows, s.Labelled, len(s.Classes), s.Seconds)
	s.printLoop(w)
	s.printEstimate(w)
	s.printClasses(w)
	fmt.Fprintln(w)
	err := cmp.Or(w.Flush(), s.printBases(out))
	s.printTransforms(out)
	s.printLists(out)
	return err
}

// printLoop says which rows and graph took part in the loop.
func (s *summary) printLoop(w io.Writer) {
	switch others := s.Rows - s.Labelled - s.NoPrediction; {
	case s.Streamed > 0:
		fmt.Fprintf(w, "Memory held the labelled rows and %d others; the remaining %d were streamed through the rules.\n", s.Rows-s.Streamed-s.Labelled, s.Streamed)
	case s.Sampled < s.near:
		fmt.Fprintf(w, "%d of the %d unlabelled rows took part in the loop, and the rules alone labelled the rest; --sample all uses every row.\n", s.Sampled, others)
	}
	if s.Trust < 1 {
		fmt.Fprintf(w, "Held-out labels showed that pseudo labels mislead here, so %.0f%% of each rule was learned from the labelled rows alone.\n", 100*(1-s.Trust))
	}
	if s.Settings.Smoothing == "auto" && s.Smoothing > 0 {
		fmt.Fprintf(w, "The graph smoothed the labels at %g× beta4 and the anchor.\n", s.Smoothing)
	}
}

func (s *summary) printEstimate(w io.Writer) {
	if e := s.Estimate; e != nil {
		groups := ""
		if e.Groups > 0 {
			groups = fmt.Sprintf(" in %d groups", e.Groups)
		}
		fmt.Fprintf(w, "\nAccuracy is about %.3f (95%% interval %.3f to %.3f), from %d held-out labels%s. Guessing the largest class gives %.3f.\n",
			e.Accuracy.Value, e.Accuracy.Low, e.Accuracy.High, e.Rows, groups, e.LargestClass)
		if e.AUC != nil {
			fmt.Fprintf(w, "The area under the ROC curve is about %.3f (%.3f to %.3f).\n", e.AUC.Value, e.AUC.Low, e.AUC.High)
		}
	} else {
		fmt.Fprintln(w, "\nThere is no estimate of accuracy, which needs a class with two labels and a start that is not random.")
	}
}

// printClasses prints each class's share, recall and confusion, or those of the worst recalled.
func (s *summary) printClasses(w io.Writer) {
	e, count := s.Estimate, len(s.Classes)
	heldOut := func(c int) (rows int) {
		for _, n := range e.Confusion[c] {
			rows += n
		}
		return rows
	}
	head, which := "\nclass\tshare", "largest"
	rank := func(c int) float64 { return -s.Shares[c] }
	if e != nil {
		which, rank = "worst recalled", func(c int) float64 {
			if heldOut(c) == 0 {
				return 2
			}
			return e.Recall[c].Value
		}
		if head += "\trecall\tinterval\t"; count > mostConfused {
			head += "most often taken for"
		} else {
			head += "taken for"
			for c := range count {
				head += "\t" + strconv.Itoa(c+1)
			}
		}
	}
	fmt.Fprintln(w, head)
	for _, c := range lowest(count, rank) {
		fmt.Fprintf(w, "%s\t%.3f", shortName(s.Classes[c]), s.Shares[c])
		if e != nil {
			recall := "-\t-"
			if r := e.Recall[c]; heldOut(c) > 0 {
				recall = fmt.Sprintf("%.3f\t%.2f-%.2f", r.Value, r.Low, r.High)
			}
			fmt.Fprintf(w, "\t%s\t%s", recall, s.confusion(c, heldOut(c)))
		}
		fmt.Fprintln(w)
	}
	printOmitted(w, count, which, "classes")
}

// confusion returns the cells for a class's row of the matrix, or for its commonest mistake.
func (s *summary) confusion(class, heldOut int) string {
	row := slices.Clone(s.Estimate.Confusion[class])
	if len(row) <= mostConfused {
		cells := fmt.Sprintf("%*d:", len("taken for")-1, class+1)
		for _, n := range row {
			cells += "\t" + strconv.Itoa(n)
		}
		return cells
	}
	row[class] = 0
	if most := slices.Max(row); most > 0 {
		return fmt.Sprintf("%s (%d of %d)", shortName(s.Classes[slices.Index(row, most)]), most, heldOut)
	}
	return "-"
}

// printBases prints the rule bases, or the heaviest.
func (s *summary) printBases(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	var without []float64
	head, bases := "view\tfeatures\tpresent\trules\tweight", s.bases()
	if s.Estimate != nil && s.Estimate.WithoutView != nil {
		without, head = s.Estimate.WithoutView, head+"\taccuracy without"
	}
	filled := slices.ContainsFunc(s.Views, func(b summaryBase) bool { return b.MissingCells > 0 })
	if filled {
		head += "\tfilled cells"
	}
	fmt.Fprintln(w, head)
	for _, v := range lowest(len(bases), func(v int) float64 { return -bases[v].Weight }) {
		b := bases[v]
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%.3f", inspectedNames(b.Name), b.Features, b.Present, b.Rules, b.Weight)
		if v < len(without) {
			fmt.Fprintf(w, "\t%.3f", without[v])
		} else if without != nil {
			fmt.Fprint(w, "\t-")
		}
		if filled && v < len(s.Views) {
			fmt.Fprintf(w, "\t%d", b.MissingCells)
		} else if filled {
			fmt.Fprint(w, "\t-")
		}
		fmt.Fprintln(w)
	}
	printOmitted(w, len(bases), "heaviest", "rule bases")
	if s.TreeShare == 1 {
		fmt.Fprintln(w, "Boosted trees have the whole vote, so these weights count for nothing; --trees off fits without trees.")
	} else if s.TreeShare > 0 {
		fmt.Fprintf(w, "Boosted trees have %.0f%% of the vote, and these weights share the other %.0f%%; --trees off fits without trees.\n", 100*s.TreeShare, 100*(1-s.TreeShare))
	}
	return w.Flush()
}

// printTransforms prints what was done to the views besides scaling, once for those that share it.
func (s *summary) printTransforms(w io.Writer) {
	var steps []string
	views := map[string][]string{}
	for _, t := range s.Transforms {
		if !t.Words && !t.Sparse && !t.Sizes && !t.Clipped && len(t.Sentinels)+t.Filled+t.Logged == 0 {
			continue
		}
		if views[t.Summary] == nil {
			steps = append(steps, t.Summary)
		}
		views[t.Summary] = append(views[t.Summary], t.View)
	}
	if len(steps) > 0 {
		fmt.Fprintln(w, "\nTransforms, which \"scaling\" and \"transforms\" in --config override:")
	}
	const shownNames = 4
	for _, step := range steps[:min(len(steps), shownRows)] {
		names := inspectedNames(views[step][:min(len(views[step]), shownNames)]...)
		if more := len(views[step]) - shownNames; more > 0 {
			names += fmt.Sprintf(" and %d more", more)
		}
		fmt.Fprintf(w, "  %s: %s\n", names, step)
	}
	printOmitted(w, len(steps), "first", "transforms")
}

// printLists tells of the rows that have files of their own.
func (s *summary) printLists(w io.Writer) {
	if len(s.Doubts) > 0 {
		fmt.Fprintf(w, "\nHeld-out mistakes are expected at the estimated error rate (%s lists %d).\n", doubtsFile, len(s.Doubts))
	}
	for at, d := range s.Doubts[:min(len(s.Doubts), shownDoubts)] {
		if d.Margin < clearMargin {
			break
		}
		if at == 0 {
			fmt.Fprintln(w, "The clearest may be wrong labels:")
		}
		fmt.Fprintf(w, "  %s is labelled %s, but looks like %s (margin %.2f)\n",
			inspectedNames(cmp.Or(d.ID, "row "+strconv.Itoa(d.Row))), shortName(d.Label), shortName(d.Predicted), d.Margin)
	}
	if s.Far > 0 {
		fmt.Fprintf(w, "\nRows far from those that taught the rules have doubtful scores (%s lists %d).\n", farFile, s.Far)
	}
}

// lowest returns 0 to count-1, or if those are too many to show, the lowest by rank.
func lowest(count int, rank func(int) float64) []int {
	order := make([]int, count)
	for i := range order {
		order[i] = i
	}
	if count > shownRows {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rank(a), rank(b)) })
	}
	return order[:min(count, shownRows)]
}

func printOmitted(w io.Writer, count int, which, what string) {
	if count > shownRows {
		fmt.Fprintf(w, "Those are the %d %s of %d %s; %s has all.\n", shownRows, which, count, what, summaryFile)
	}
}

func shortName(name string) string {
	if runes := []rune(name); len(runes) > nameWidth {
		name = strings.TrimSpace(string(runes[:nameWidth-1])) + "…"
	}
	return inspectedNames(name)
}
