package study

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/tabular"
)

// shownDecimals is the number of decimals in the paper's tables.
const shownDecimals = 4

// Headline returns the tables of the reference conditions, as Markdown.
func (r *Report) Headline() string {
	var b strings.Builder
	for _, set := range r.Sets {
		if set.DrawnBy != "" {
			fmt.Fprintf(&b, "The labels of %s were drawn by whole %s, and the other %[2]s were scored.\n\n", tabular.Escape(set.Name), set.DrawnBy)
		}
	}
	for _, warning := range r.Warnings() {
		fmt.Fprintf(&b, "Note: %s.\n\n", warning)
	}
	for _, meaning := range r.Meanings {
		c := r.reference(meaning)
		if len(r.setsAt(c)) == 0 {
			fmt.Fprintf(&b, "## %s\n\nNo data set can lose that many views.\n\n", describe(c))
			continue
		}
		fmt.Fprintf(&b, "## %s\n\nAccuracy:\n\n%s\nMacro-F1:\n\n%s\n", describe(c), r.scoreTable(c, accuracy), r.scoreTable(c, macroF1))
		if test, ok := r.rank(c); ok {
			t := tabular.New("method", "mean rank", "z", "p", "Holm threshold", "differs")
			for _, row := range r.holmRows(test, 3) {
				t.Add(row...)
			}
			fmt.Fprintf(&b, "Friedman test of accuracy over %d %s: χ² = %.2f, p = %s. Holm's test against %s:\n\n%s\n",
				test.blocks, test.over, test.ChiSquare, probability(test.P), r.Methods[0], t.Markdown())
		}
		if r.Oracle > 0 {
			fmt.Fprintf(&b, "%s\n\n%s\n", r.oracleCaption(), r.scoreTable(c, oracleAccuracy))
		}
		if r.Diagnostics {
			fmt.Fprintf(&b, "Held-out rows, calibration and imputation of ssimv:\n\n%s\n", r.diagnosisTable(c))
		}
	}
	return b.String()
}

// scoreTable has a row per data set and a column per method.
func (r *Report) scoreTable(c bench.Condition, of measure) string {
	t, sets, means := tabular.New(append([]string{"data"}, r.Methods...)...), r.setsAt(c), make([]float64, len(r.Methods))
	for _, s := range sets {
		row := []string{r.Sets[s].Name}
		for _, method := range r.Methods {
			row = append(row, withSpread(r.summarise(cell{s, c, method}, of)))
		}
		t.Add(row...)
	}
	for m, method := range r.Methods {
		means[m] = r.meanOver(sets, c, method, of)
	}
	return withMeans(t, len(sets), means)
}

func (r *Report) diagnosisTable(c bench.Condition) string {
	t := tabular.New("data", "inside", "held out", "ECE", "pooled ECE", "calibrated", "imputed RMSE", "mean-imputed RMSE")
	sets, means := r.setsAt(c), diagnosis{}.values()
	for _, s := range sets {
		values := r.diagnose(s, c).values()
		t.Add(append([]string{r.Sets[s].Name}, fixed(shownDecimals, values...)...)...)
		floats.AddScaled(means, 1/float64(len(sets)), values)
	}
	return withMeans(t, len(sets), means)
}

func withMeans(t *tabular.Table, sets int, means []float64) string {
	if sets > 1 {
		t.Add(append([]string{"(mean)"}, fixed(shownDecimals, means...)...)...)
	}
	return t.Markdown()
}

func withSpread(mean, spread float64) string {
	switch {
	case math.IsNaN(mean):
		return "infeasible"
	case math.IsNaN(spread):
		return tabular.Fixed(mean, shownDecimals)
	}
	return strings.Join(fixed(shownDecimals, mean, spread), " ± ")
}

func (r *Report) writeMarkdown(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "# Evaluation\n\nRepeats: %d, from seed %d. Scores are on the rows whose labels were hidden, as mean ± standard deviation.\n\n", r.Repeats, r.Seed)
	t := tabular.New("data", "rows", "features", "classes", "note")
	for _, set := range r.Sets {
		features := strings.ReplaceAll(strings.Trim(fmt.Sprint(set.Features), "[]"), " ", " + ")
		t.Add(set.Name, strconv.Itoa(set.Rows), features, strconv.Itoa(set.Classes), strings.TrimPrefix(set.skipped(), "is "))
	}
	b.WriteString(t.Markdown() + "\n" + r.Headline())
	for _, s := range r.sweeps() {
		t := tabular.New(slices.Concat([]string{"data", s.axis}, r.Methods)...)
		for at, set := range r.Sets {
			for _, c := range s.conditions {
				row := []string{set.Name, fmt.Sprintf("%.6g", s.position(c))}
				for _, method := range r.Methods {
					row = append(row, withSpread(r.summarise(cell{at, c, method}, accuracy)))
				}
				t.Add(row...)
			}
		}
		fmt.Fprintf(&b, "## %s, by %s\n\n![%[1]s](%[3]s)\n\n%s\n", s.title, s.axis, s.fileName(), t.Markdown())
	}
	_, err := io.WriteString(w, strings.TrimSuffix(b.String(), "\n"))
	return err
}
