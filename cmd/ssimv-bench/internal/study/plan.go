package study

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

// The meanings of a missing rate.
const (
	// OfRows is the share of rows that lose one view.
	OfRows = "rows"
	// OfViews is the share of its rows that each view loses.
	OfViews = "views"
)

// The paper holds one rate at these values while it varies the other.
const (
	paperLabelled = 0.3
	paperMissing  = 0.5
)

// diagnostics stands in for the method in a trial that makes a [bench.Diagnosis].
const diagnostics = "diagnostics"

// maxTrials keeps a mistyped count from exhausting memory.
const maxTrials = 10_000_000

// A Plan is everything that decides the results of a study. The names in its
// JSON are those by which a mismatch of journals is reported.
type Plan struct {
	Sets []Set `json:"data"`
	// Labelled and Missing are rates in ascending order.
	Labelled []float64 `json:"labelled"`
	Missing  []float64 `json:"missing"`
	Meanings []string  `json:"meaning"`
	// Methods are among [bench.Methods]. The others are tested against the first.
	Methods     []string `json:"methods"`
	Repeats     int      `json:"repeats"`
	Diagnostics bool     `json:"diagnostics"`
	// Seed is that of the first repeat; each later one adds 1.
	Seed     uint64          `json:"seed"`
	Exact    bool            `json:"exact"`
	Settings engine.Settings `json:"settings"`
	// The rest are left out when unused, so that a journal that lacks them resumes.
	Draw bench.Draw `json:"draw,omitempty"`
	// Oracle is the most settings of each method to score on the hidden labels.
	Oracle int `json:"oracle,omitempty"`
	// Given, if set, has the settings as the user gave them, and the methods get these in place
	// of Settings. Settings is resolved for the fused graph, and a method with a graph per view
	// has other defaults.
	Given *engine.Settings `json:"given_settings,omitempty"`
	// MVARStart is "authors" if the study runs mvar from its authors' start. A journal
	// that has mvar but lacks this was begun with the weighted start, and keeps it.
	MVARStart string `json:"mvar_start,omitempty"`
}

// A Set describes one data set of a plan.
type Set struct {
	Name     string    `json:"name"`
	Digest   string    `json:"digest"`
	Rows     int       `json:"rows"`
	Features []int     `json:"features"`
	Classes  int       `json:"classes"`
	Shares   []float64 `json:"shares,omitempty"`
	// DrawnBy is "subjects" or "batches" if whole ones are labelled, and Groups is then
	// the digest of both.
	DrawnBy string `json:"drawn_by,omitempty"`
	Groups  string `json:"groups,omitempty"`
	// Infeasible lists the conditions that would leave a row with no view.
	Infeasible []bench.Condition `json:"infeasible,omitempty"`
}

// Check reports what is wrong with the plan, whatever its data is.
func (p *Plan) Check() error {
	want, allowed := "shares above 0 and below 1, such as 0.1,0.3, or --draw per-class for counts", func(r float64) bool { return r > 0 && r < 1 }
	if p.Draw == bench.PerClass {
		want, allowed = "whole numbers of labels per class, such as 1,5", func(n float64) bool { return n >= 1 && math.Mod(n, 1) == 0 }
	}
	errs := []error{
		checkList("draw", []bench.Draw{p.Draw}, "stratified, random or per-class", func(d bench.Draw) bool { return d == bench.Stratified || d == bench.Random || d == bench.PerClass }),
		checkList("labelled", p.Labelled, want, allowed),
		checkList("missing", p.Missing, "shares from 0 to 1, such as 0.1,0.5", func(r float64) bool { return r >= 0 && r <= 1 }),
		checkList("meaning", p.Meanings, "rows, views or both", func(m string) bool { return m == OfRows || m == OfViews }),
		checkList("methods", p.Methods, fmt.Sprint("some of ", bench.Methods()), func(m string) bool { return slices.Contains(bench.Methods(), m) }),
	}
	perRepeat := max(1, len(p.Sets)) * len(p.Meanings) * (len(p.Labelled) + len(p.Missing)) * (len(p.Methods) + 1)
	if most := maxTrials / max(1, perRepeat); p.Repeats < 1 || p.Repeats > most {
		errs = append(errs, fmt.Errorf("--repeats is %d; give 1 to %d", p.Repeats, most))
	}
	if p.Oracle < 0 {
		errs = append(errs, fmt.Errorf("--oracle is %d; give the number of settings to try, such as 30", p.Oracle))
	}
	return errors.Join(errs...)
}

func checkList[T comparable](flag string, list []T, want string, allowed func(T) bool) error {
	if len(list) == 0 {
		return fmt.Errorf("--%s is empty; give %s", flag, want)
	}
	for i, value := range list {
		if !allowed(value) {
			return fmt.Errorf("--%s has %v; give %s", flag, value, want)
		}
		if slices.Contains(list[:i], value) {
			return fmt.Errorf("--%s has %v twice", flag, value)
		}
	}
	return nil
}

// MostLabels returns about the most labels that a trial keeps of a data set.
func (p *Plan) MostLabels(rows, classes int) int {
	per := rows
	if p.Draw == bench.PerClass {
		per = classes
	}
	return int(min(slices.Max(p.Labelled)*float64(per)+float64(classes), float64(rows)))
}

// reference returns the condition at which both sweeps of a meaning cross. Each
// rate is the paper's if the plan has it, and otherwise the plan's middle one.
func (p *Plan) reference(meaning string) bench.Condition {
	held := func(rates []float64, paper float64) float64 {
		if slices.Contains(rates, paper) {
			return paper
		}
		return rates[(len(rates)-1)/2]
	}
	return bench.Condition{Labelled: held(p.Labelled, paperLabelled), Missing: held(p.Missing, paperMissing), PerView: meaning == OfViews, Draw: p.Draw}
}

// labelSweep returns the conditions of the paper's Figure 2.
func (p *Plan) labelSweep(meaning string) (sweep []bench.Condition) {
	c := p.reference(meaning)
	for _, c.Labelled = range p.Labelled {
		sweep = append(sweep, c)
	}
	return sweep
}

// missingSweep returns the conditions of the paper's Figure 3.
func (p *Plan) missingSweep(meaning string) (sweep []bench.Condition) {
	c := p.reference(meaning)
	for _, c.Missing = range p.Missing {
		sweep = append(sweep, c)
	}
	return sweep
}

// conditions returns those of all sweeps, once each.
func (p *Plan) conditions() (all []bench.Condition) {
	for _, meaning := range p.Meanings {
		for _, c := range slices.Concat(p.labelSweep(meaning), p.missingSweep(meaning)) {
			if !slices.Contains(all, c) {
				all = append(all, c)
			}
		}
	}
	return all
}

// A cell is what is repeated: one method on one set under one condition.
type cell struct {
	set int
	bench.Condition
	method string
}

// cells returns the plan's feasible cells. Trial i is repeat i % Repeats of cell
// i / Repeats, so dealing the trials out in turn spreads each slow cell evenly.
func (p *Plan) cells() (all []cell) {
	methods, conditions := p.Methods, p.conditions()
	if p.Diagnostics {
		methods = append(slices.Clone(methods), diagnostics)
	}
	for s, set := range p.Sets {
		for _, c := range conditions {
			if slices.Contains(set.Infeasible, c) {
				continue
			}
			for _, method := range methods {
				all = append(all, cell{s, c, method})
			}
		}
	}
	return all
}

func meaningOf(c bench.Condition) string {
	if c.PerView {
		return OfViews
	}
	return OfRows
}

func percent(rate float64) string { return fmt.Sprintf("%.6g%%", 100*rate) }

func describeMissing(c bench.Condition) string {
	if c.PerView {
		return percent(c.Missing) + " of each view missing"
	}
	return percent(c.Missing) + " of rows lacking a view"
}

func describeLabelled(c bench.Condition) string {
	switch c.Draw {
	case bench.PerClass:
		return fmt.Sprint(c.Labelled, " labelled per class")
	case bench.Random:
		return percent(c.Labelled) + " labelled at random"
	}
	return percent(c.Labelled) + " labelled"
}

func describe(c bench.Condition) string { return describeLabelled(c) + ", " + describeMissing(c) }
