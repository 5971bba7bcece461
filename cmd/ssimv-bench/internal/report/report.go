package report

import (
	"bufio"
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"html/template"
	"io"
	"slices"
	"time"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

// The page shows at most this many of each.
const (
	pageBases      = 16
	pageRules      = 6 // per base
	pageConditions = 4 // per rule, and as many terms
	pageMessages   = 30
	// A compact model is shown whole up to this many rules per base.
	pageCompactRules = 100
	// Its bases start open until they have this many rules in all.
	openRules = 24
)

var (
	//go:embed page.html
	pageMarkup string
	//go:embed page.css
	pageStyle string
)

// A page is what page.html shows.
type page struct {
	Style                       template.CSS
	Rows, ViewCount, ClassCount int
	Warnings                    []string
	MoreWarnings                string

	accuracy
	Remarks    []string
	Calibrated bool
	Confidence []bar
	Lists      []rowList
	Views      views

	Ranking *ranking

	Compact   bool
	Trees     *phrase.Trees
	TreeShare float64
	Guide     []string
	Bases     []pageBase
	MoreBases string

	Phases     []bar
	Time       string
	Converged  bool
	Iterations int
	History    []chart
	Searches   []engine.Search
	Settings   string
}

// A bar is a labelled amount, with its length as a share of the longest.
type bar struct {
	Label, Text string
	Length      float64
}

type pageBase struct {
	phrase.Base
	Open        bool
	Memberships []chart
}

// Legend returns the words of the fuzzy sets that are plotted.
func (b pageBase) Legend() []string {
	return slices.DeleteFunc(slices.Clone(levels), func(word string) bool {
		return !slices.ContainsFunc(b.Memberships, func(c chart) bool {
			return slices.ContainsFunc(c.Paths, func(p path) bool { return p.Style == "set "+termStyle(word) })
		})
	})
}

// Write writes the page for a fit of data, with any remarks on its accuracy.
func Write(w io.Writer, data *dataset.Data, result *engine.Result, remarks ...string) error {
	if len(result.Labels) != data.Rows() || len(data.Labels) != data.Rows() || len(result.Model.Names().Views) != len(data.Views) {
		return errors.New("the report's data is not that of its fit")
	}
	// Parsing here, and not at start-up, costs only the runs that want a page.
	markup, err := template.New("page").Funcs(template.FuncMap{
		"name": phrase.Name, "number": phrase.Number, "percent": phrase.Percent, "grouped": phrase.Grouped, "counted": phrase.Counted,
		"length": length, "style": termStyle,
	}).Parse(pageMarkup)
	if err != nil {
		return err
	}
	settings, err := json.MarshalIndent(result.Settings, "", "  ")
	if err != nil {
		return err
	}
	d := result.Model.Describe()
	p := page{
		Style: template.CSS(pageStyle), Rows: data.Rows(), ViewCount: len(data.Views), ClassCount: len(d.Classes),
		accuracy: newAccuracy(data, result, d.Classes), Remarks: remarks, Calibrated: d.Calibrated, Confidence: confidenceBars(data, result),
		Views: newViews(data, result, d.Compact), Compact: d.Compact, Guide: phrase.Guide(d), Settings: string(settings),
	}
	p.Lists = rowLists(data, result, d.Classes, p.Views.Incomplete > 0)
	p.addWarnings(slices.Concat(data.Warnings, result.Warnings))
	p.addFit(result)
	p.Ranking = newRanking(result.Ranking, d.Classes)
	if d.Trees != nil {
		p.Trees, p.TreeShare = new(phrase.NewTrees(d, phrase.Limits{Rules: pageRules, Classes: 1}).Phrase()), d.Trees.Share
	}
	if phrase.BasesVote(d) {
		p.addBases(data, d)
	}
	out := bufio.NewWriter(w)
	return cmp.Or(markup.Execute(out, p), out.Flush())
}

func (p *page) addWarnings(warnings []string) {
	for _, text := range phrase.First(warnings, pageMessages) {
		p.Warnings = append(p.Warnings, phrase.Message(text))
	}
	p.MoreWarnings = phrase.More(len(warnings)-len(p.Warnings), "warning")
}

func (p *page) addFit(result *engine.Result) {
	var total time.Duration
	for _, phase := range result.Phases {
		p.Phases = append(p.Phases, bar{phase.Name, duration(phase.Time), phase.Time.Seconds()})
		total += phase.Time
	}
	scaleBars(p.Phases)
	p.Time, p.Converged, p.Iterations = duration(total), result.Stopped == "converged", len(result.History)
	if history := thinHistory(result.History); len(history) > 1 {
		if slices.ContainsFunc(result.History, func(it engine.Iteration) bool { return it.Objective() != 0 }) {
			p.History = append(p.History, historyChart("Objective", history, engine.Iteration.Objective))
		}
		p.History = append(p.History, historyChart("Change in outputs", history, func(it engine.Iteration) float64 { return it.Change }))
	}
	p.Searches = phrase.First(slices.DeleteFunc(slices.Clone(result.Searches), func(s engine.Search) bool { return s.Recall == 1 }), pageMessages)
}

// addBases adds the weightiest rule bases, weightiest first.
func (p *page) addBases(data *dataset.Data, d *engine.Description) {
	limits, rules := phrase.Limits{Rules: pageRules, Features: pageConditions, Classes: 1}, 0
	if d.Compact {
		limits.Rules = pageCompactRules
	}
	for place, at := range phrase.Ranked(len(d.Bases), pageBases, func(at int) float64 { return d.Bases[at].Weight }) {
		phraser := phrase.New(d, at, limits)
		rules += len(d.Bases[at].Rules)
		p.Bases = append(p.Bases, pageBase{phraser.Phrase(), place == 0 || d.Compact && rules <= openRules, membershipCharts(data, phraser)})
	}
	p.MoreBases = phrase.More(len(d.Bases)-len(p.Bases), "rule base")
}

// scaleBars turns amounts into lengths.
func scaleBars(bars []bar) {
	longest := 0.0
	for _, b := range bars {
		longest = max(longest, b.Length)
	}
	for i := range bars {
		if longest > 0 {
			bars[i].Length /= longest
		}
	}
}

func duration(d time.Duration) string {
	if d < time.Second {
		return phrase.Rounded(d.Seconds()*1000, 2) + " ms"
	}
	return phrase.Number(d.Seconds()) + " s"
}
