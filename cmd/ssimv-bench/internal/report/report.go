package report

import (
	"bufio"
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"io"
	"slices"
	"time"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// The page shows at most this many of each.
const (
	pageBases      = 16
	pageRules      = 6 // per base
	pageConditions = 4 // per rule, and as many terms
	pageMessages   = 30
)

var (
	//go:embed page.html
	pageMarkup string
	//go:embed page.css
	pageStyle string
)

// A page is what page.html shows.
type page struct {
	Style template.CSS
	census
	Calibrated   bool
	Warnings     []string
	MoreWarnings string

	Weights, Phases   []bar
	Time              string
	Converged         bool
	Iterations        int
	Objective, Change chart
	History           []numberedIteration
	Searches          []engine.Search
	Settings          string

	Bases     []pageBase
	MoreBases string
}

// A bar is a labelled amount, with its length as a share of the longest.
type bar struct {
	Label, Text string
	Length      float64
}

type pageBase struct {
	phrasedBase
	Open        bool
	Memberships []chart
}

// Write writes the page for a fit of data.
func Write(w io.Writer, data *dataset.Data, result *engine.Result) error {
	if len(result.Labels) != data.Rows() || len(data.Labels) != data.Rows() || len(result.Model.Names().Views) != len(data.Views) {
		return errors.New("the report's data is not that of its fit")
	}
	// Parsing here, and not at start-up, costs only the runs that want a page.
	markup, err := template.New("page").Funcs(template.FuncMap{
		"name": name, "number": number, "percent": percent, "grouped": grouped, "counted": counted, "length": length, "style": termStyle,
	}).Parse(pageMarkup)
	if err != nil {
		return err
	}
	settings, err := json.MarshalIndent(result.Settings, "", "  ")
	if err != nil {
		return err
	}
	d := result.Model.Describe()
	p := page{Style: template.CSS(pageStyle), census: takeCensus(data, result, d.Classes), Calibrated: d.Calibrated, Settings: string(settings)}
	p.addWarnings(slices.Concat(data.Warnings, result.Warnings))
	p.addFit(result)
	p.addBases(data, d)
	out := bufio.NewWriter(w)
	return cmp.Or(markup.Execute(out, p), out.Flush())
}

func (p *page) addWarnings(warnings []string) {
	for _, text := range first(warnings, pageMessages) {
		p.Warnings = append(p.Warnings, shorten(printable(text), longestMessage))
	}
	p.MoreWarnings = more(len(warnings)-len(p.Warnings), "warning")
}

func (p *page) addFit(result *engine.Result) {
	var total time.Duration
	for _, phase := range result.Phases {
		p.Phases = append(p.Phases, bar{phase.Name, duration(phase.Time), phase.Time.Seconds()})
		total += phase.Time
	}
	scaleBars(p.Phases)
	p.Time, p.Converged, p.Iterations = duration(total), result.Stopped == "converged", len(result.History)
	p.History = thinHistory(result.History)
	p.Objective = historyChart("Objective", p.History, engine.Iteration.Objective)
	p.Change = historyChart("Change in outputs", p.History, func(it engine.Iteration) float64 { return it.Change })
	p.Searches = first(slices.DeleteFunc(slices.Clone(result.Searches), func(s engine.Search) bool { return s.Recall == 1 }), pageMessages)
}

// addBases adds the weightiest rule bases, weightiest first.
func (p *page) addBases(data *dataset.Data, d *engine.Description) {
	for place, at := range ranked(len(d.Bases), pageBases, func(at int) float64 { return d.Bases[at].Weight }) {
		phraser := newPhraser(d, at, Limits{Rules: pageRules, Features: pageConditions, Classes: 1})
		base := pageBase{phraser.phraseBase(), place == 0, membershipCharts(data, phraser)}
		p.Bases = append(p.Bases, base)
		p.Weights = append(p.Weights, bar{base.Title, fmt.Sprintf("%.3f", d.Bases[at].Weight), d.Bases[at].Weight})
	}
	scaleBars(p.Weights)
	p.MoreBases = more(len(d.Bases)-len(p.Bases), "rule base")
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
