package study

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
)

// A Report is a plan with the outcome of every trial.
type Report struct {
	*Plan
	repeats map[cell][]Outcome
}

// NewReport checks that the outcomes, in any order, cover the plan.
func NewReport(p *Plan, outcomes []Outcome) (*Report, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	cells := p.cells()
	ordered := slices.Repeat([]Outcome{{Index: -1}}, len(cells)*p.Repeats)
	for _, o := range outcomes {
		if o.Index < 0 || o.Index >= len(ordered) || (o.Diagnosis != nil) != (cells[o.Index/p.Repeats].method == diagnostics) {
			return nil, fmt.Errorf("the journal has a trial %d that is not one of the study's", o.Index)
		}
		ordered[o.Index] = o
	}
	if i := slices.IndexFunc(ordered, func(o Outcome) bool { return o.Index < 0 }); i >= 0 {
		return nil, fmt.Errorf("no journal has trial %d; run the shards again to fill the gap", i)
	}
	r := &Report{p, map[cell][]Outcome{}}
	for i, c := range cells {
		r.repeats[c] = ordered[i*p.Repeats:][:p.Repeats]
	}
	return r, nil
}

// A file is an output, and how to write it if the study has it.
type file struct {
	name  string
	write func(*Report, io.Writer) error
}

func (p *Plan) files() []file {
	files := []file{{"trials.csv", (*Report).writeTrials}, {"timings.csv", (*Report).writeTimings},
		{"summary.csv", (*Report).writeSummary}, {"ranks.csv", (*Report).writeRanks}}
	if p.Oracle > 0 {
		files = append(files, file{"oracle.csv", (*Report).writeOracle})
	}
	if p.Diagnostics {
		files = append(files, file{"diagnostics.csv", (*Report).writeDiagnostics})
	}
	for _, s := range p.sweeps() {
		files = append(files, file{s.fileName(), func(r *Report, w io.Writer) error { return r.figure(s).WriteSVG(w) }})
	}
	return append(files, file{"comparison.md", (*Report).writeComparison}, file{"report.md", (*Report).writeMarkdown})
}

// FileNames returns the names of the files that [Report.Write] writes.
func (p *Plan) FileNames() (names []string) {
	for _, f := range p.files() {
		names = append(names, f.name)
	}
	return names
}

// Write adds the tables and plots to a set of outputs.
func (r *Report) Write(set *output.Set) error {
	for _, f := range r.files() {
		if err := set.Write(f.name, func(w io.Writer) error { return f.write(r, w) }); err != nil {
			return err
		}
	}
	return nil
}

// A measure reads one number from an outcome.
type measure func(Outcome) float64

func accuracy(o Outcome) float64 { return o.Accuracy }
func macroF1(o Outcome) float64  { return o.MacroF1 }
func seconds(o Outcome) float64  { return o.Seconds }

// fitSeconds is all of a trial's time in a journal that does not tell its search apart.
func fitSeconds(o Outcome) float64 { return cmp.Or(o.FitSeconds, o.Seconds) }

// oracleAccuracy is the plain accuracy of a method that has no weights to search.
func oracleAccuracy(o Outcome) float64 {
	if o.Oracle == nil {
		return o.Accuracy
	}
	return o.Oracle.Accuracy
}

// summarise returns the mean and the sample standard deviation over a cell's
// repeats. Either is NaN if there are too few.
func (r *Report) summarise(c cell, of measure) (mean, spread float64) {
	var values []float64
	for _, o := range r.repeats[c] {
		values = append(values, of(o))
	}
	if len(values) < 2 {
		return floats.Sum(values) / float64(len(values)), math.NaN()
	}
	return stat.MeanStdDev(values, nil)
}

func (r *Report) mean(c cell, of measure) float64 {
	mean, _ := r.summarise(c, of)
	return mean
}

// meanOver returns the mean over data sets of a method's mean.
func (r *Report) meanOver(sets []int, c bench.Condition, method string, of measure) (mean float64) {
	for _, s := range sets {
		mean += r.mean(cell{s, c, method}, of) / float64(len(sets))
	}
	return mean
}

// setsAt returns the sets for which a condition is feasible.
func (p *Plan) setsAt(c bench.Condition) (sets []int) {
	for s, set := range p.Sets {
		if !slices.Contains(set.Infeasible, c) {
			sets = append(sets, s)
		}
	}
	return sets
}

// A ranking is the test of all methods under one condition.
type ranking struct {
	bench.Ranking
	blocks int
	over   string // what the blocks are
}

// rank tests the mean accuracies over the data sets, as the paper does, or the
// repeats if there is only one set. It reports false if there is too little to test.
func (r *Report) rank(c bench.Condition) (ranking, bool) {
	sets := r.setsAt(c)
	result := ranking{blocks: len(sets), over: "data sets"}
	score := func(block int, method string) float64 { return r.mean(cell{sets[block], c, method}, accuracy) }
	if len(sets) == 1 {
		result = ranking{blocks: r.Repeats, over: "repeats"}
		score = func(block int, method string) float64 { return r.repeats[cell{sets[0], c, method}][block].Accuracy }
	}
	scores := make([][]float64, result.blocks)
	for block := range scores {
		for _, method := range r.Methods {
			scores[block] = append(scores[block], score(block, method))
		}
	}
	var err error
	result.Ranking, err = bench.Rank(scores)
	return result, err == nil
}

// A diagnosis averages the [bench.Diagnosis] of a cell's repeats.
type diagnosis struct {
	inside, heldOut float64
	// ece is the mean of each fit's calibration error, and pooledECE the error of
	// all their rows together, which small samples inflate less.
	ece, pooledECE       float64
	calibrated           float64 // the share of fits
	imputed, meanImputed float64 // NaN if no view was removed
}

func (r *Report) diagnose(set int, c bench.Condition) (d diagnosis) {
	var gaps []float64
	imputing, each := 0.0, 1/float64(r.Repeats)
	for _, o := range r.repeats[cell{set, c, diagnostics}] {
		one := o.Diagnosis
		d.inside, d.heldOut, d.ece = d.inside+each*one.Inside, d.heldOut+each*one.HeldOut, d.ece+each*floats.Norm(one.Gaps, 1)
		gaps = append(gaps, make([]float64, max(0, len(one.Gaps)-len(gaps)))...)
		floats.AddScaled(gaps[:len(one.Gaps)], each, one.Gaps)
		if one.Calibrated {
			d.calibrated += each
		}
		if one.Cells > 0 {
			imputing, d.imputed, d.meanImputed = imputing+1, d.imputed+one.Imputed, d.meanImputed+one.MeanImputed
		}
	}
	d.pooledECE, d.imputed, d.meanImputed = floats.Norm(gaps, 1), d.imputed/imputing, d.meanImputed/imputing
	return d
}

// values lists the fields in the order of the tables' columns.
func (d diagnosis) values() []float64 {
	return []float64{d.inside, d.heldOut, d.ece, d.pooledECE, d.calibrated, d.imputed, d.meanImputed}
}

// skipped says which missing rates the set is left out of, or is empty.
func (s Set) skipped() string {
	var rates []string
	for _, c := range s.Infeasible {
		if rate := describeMissing(c); !slices.Contains(rates, rate) {
			rates = append(rates, rate)
		}
	}
	if len(rates) == 0 {
		return ""
	}
	return "is left out at " + strings.Join(rates, " and at ") + ": some row would have no view"
}
