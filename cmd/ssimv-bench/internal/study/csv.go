package study

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/tabular"
)

// csvDecimals tells one row in a million apart.
const csvDecimals = 6

var (
	conditionColumns = []string{"meaning", "labelled", "missing"}
	cellColumns      = slices.Concat([]string{"data"}, conditionColumns, []string{"method"})
)

func conditionKey(c bench.Condition) []string {
	return []string{meaningOf(c), fmt.Sprint(c.Labelled), fmt.Sprint(c.Missing)}
}

func (r *Report) cellKey(c cell) []string {
	return slices.Concat([]string{r.Sets[c.set].Name}, conditionKey(c.Condition), []string{c.method})
}

func fixed(decimals int, values ...float64) (cells []string) {
	for _, value := range values {
		cells = append(cells, tabular.Fixed(value, decimals))
	}
	return cells
}

// scoredCells returns the cells of the methods, without the diagnostics.
func (p *Plan) scoredCells() []cell {
	return slices.DeleteFunc(p.cells(), func(c cell) bool { return c.method == diagnostics })
}

// perTrial returns a table with a row for each repeat of the cells.
func (r *Report) perTrial(cells []cell, columns []string, values func(Outcome) []float64) *tabular.Table {
	t := tabular.New(slices.Concat(cellColumns, []string{"repeat"}, columns)...)
	for _, c := range cells {
		for repeat, o := range r.repeats[c] {
			t.Add(slices.Concat(r.cellKey(c), []string{strconv.Itoa(repeat + 1)}, fixed(csvDecimals, values(o)...))...)
		}
	}
	return t
}

func (r *Report) writeTrials(w io.Writer) error {
	return r.perTrial(r.scoredCells(), []string{"accuracy", "macro_f1"}, func(o Outcome) []float64 { return []float64{o.Accuracy, o.MacroF1} }).WriteCSV(w)
}

// writeTimings has a file of its own, because times differ between runs.
func (r *Report) writeTimings(w io.Writer) error {
	return r.perTrial(r.cells(), []string{"seconds"}, func(o Outcome) []float64 { return []float64{o.Seconds} }).WriteCSV(w)
}

// writeOracle has a file of its own, so that its scores are not taken for fair ones.
func (r *Report) writeOracle(w io.Writer) error {
	t := tabular.New(slices.Concat(cellColumns, []string{"repeat", "oracle_accuracy", "oracle_macro_f1", "tried", "setting"})...)
	for _, c := range r.scoredCells() {
		for repeat, o := range r.repeats[c] {
			if best := o.Oracle; best != nil {
				t.Add(slices.Concat(r.cellKey(c), []string{strconv.Itoa(repeat + 1)}, fixed(csvDecimals, best.Accuracy, best.MacroF1),
					[]string{strconv.Itoa(best.Tried), best.Setting})...)
			}
		}
	}
	return t.WriteCSV(w)
}

func (r *Report) writeSummary(w io.Writer) error {
	t := tabular.New(slices.Concat(cellColumns, []string{"repeats", "accuracy", "accuracy_sd", "macro_f1", "macro_f1_sd"})...)
	for _, c := range r.scoredCells() {
		right, rightSpread := r.summarise(c, accuracy)
		f1, f1Spread := r.summarise(c, macroF1)
		t.Add(slices.Concat(r.cellKey(c), []string{strconv.Itoa(r.Repeats)}, fixed(csvDecimals, right, rightSpread, f1, f1Spread))...)
	}
	return t.WriteCSV(w)
}

func (r *Report) writeRanks(w io.Writer) error {
	t := tabular.New(slices.Concat(conditionColumns, []string{"over", "blocks", "chi_square", "friedman_p", "method", "rank", "z", "p", "holm_threshold", "rejected"})...)
	for _, c := range r.conditions() {
		test, ok := r.rank(c)
		if !ok {
			continue
		}
		key := append(conditionKey(c), test.over, strconv.Itoa(test.blocks), tabular.Fixed(test.ChiSquare, csvDecimals), probability(test.P))
		for _, row := range r.holmRows(test, csvDecimals) {
			t.Add(slices.Concat(key, row)...)
		}
	}
	return t.WriteCSV(w)
}

// holmRows returns method, rank, z, p, threshold and verdict: for the first
// method, and then in the order of Holm's steps.
func (r *Report) holmRows(test ranking, decimals int) [][]string {
	rows := [][]string{{r.Methods[0], tabular.Fixed(test.Ranks[0], decimals), "", "", "", ""}}
	for _, step := range test.Holm {
		verdict := "no"
		if step.Rejected {
			verdict = "yes"
		}
		rows = append(rows, slices.Concat([]string{r.Methods[step.Method]}, fixed(decimals, test.Ranks[step.Method], step.Z),
			[]string{probability(step.P), probability(step.Threshold), verdict}))
	}
	return rows
}

func probability(p float64) string { return strconv.FormatFloat(p, 'g', 4, 64) }

func (r *Report) writeDiagnostics(w io.Writer) error {
	t := tabular.New(slices.Concat([]string{"data"}, conditionColumns,
		[]string{"inside_accuracy", "held_out_accuracy", "ece", "pooled_ece", "calibrated", "imputed_rmse", "mean_imputed_rmse"})...)
	for _, c := range r.cells() {
		if c.method == diagnostics {
			t.Add(slices.Concat([]string{r.Sets[c.set].Name}, conditionKey(c.Condition), fixed(csvDecimals, r.diagnose(c.set, c.Condition).values()...))...)
		}
	}
	return t.WriteCSV(w)
}
