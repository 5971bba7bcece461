package study

import (
	"fmt"
	"io"
	"strings"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/tabular"
)

// comparisonDecimals shows accuracies as finely as twenty repeats can measure them, and times to
// the millisecond.
const comparisonDecimals = 3

// writeComparison sums up each reference condition in one table. It holds times,
// and so is kept out of the report, which is the same in every run.
func (r *Report) writeComparison(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "# Comparison\n\nMean accuracy on the hidden labels. Repeats: %d. Seconds are means over the data sets, of one fit, "+
		"and of that fit with the method's search for settings. Trials ran side by side unless the run had one thread.\n", r.Repeats)
	if r.Oracle > 0 {
		fmt.Fprintf(&b, "\n%s its mean is the column \"oracle\".\n", r.oracleCaption())
	}
	for _, meaning := range r.Meanings {
		if c := r.reference(meaning); len(r.setsAt(c)) > 0 {
			fmt.Fprintf(&b, "\n## %s\n\n%s", describe(c), r.comparisonTable(c))
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// comparisonTable has a row per method and a column per data set.
func (r *Report) comparisonTable(c bench.Condition) string {
	type column struct {
		name  string
		value func(m int) string
	}
	meanOver := func(name string, of measure, sets ...int) column {
		return column{name, func(m int) string { return tabular.Fixed(r.meanOver(sets, c, r.Methods[m], of), comparisonDecimals) }}
	}
	sets, columns := r.setsAt(c), []column{{"method", func(m int) string { return r.Methods[m] }}}
	for _, s := range sets {
		columns = append(columns, meanOver(r.Sets[s].Name, accuracy, s))
	}
	columns = append(columns, meanOver("mean", accuracy, sets...))
	if r.Oracle > 0 {
		columns = append(columns, meanOver("oracle", oracleAccuracy, sets...))
	}
	if test, ok := r.rank(c); ok {
		columns = append(columns, column{"rank", func(m int) string { return tabular.Fixed(test.Ranks[m], 1) }})
	}
	columns = append(columns, meanOver("fit (s)", fitSeconds, sets...), meanOver("with search (s)", seconds, sets...))

	var header []string
	rows := make([][]string, len(r.Methods))
	for _, column := range columns {
		header = append(header, column.name)
		for m := range rows {
			rows[m] = append(rows[m], column.value(m))
		}
	}
	t := tabular.New(header...)
	for _, row := range rows {
		t.Add(row...)
	}
	return t.Markdown()
}

func (p *Plan) oracleCaption() string {
	return fmt.Sprintf("Oracle accuracy, which no user can reach. It is each method's best of up to %d settings **as scored on the hidden labels**:", p.Oracle)
}
