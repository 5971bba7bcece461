package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/tune"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// summary is summary.json. docs/commands.md describes each field.
type summary struct {
	Version      string   `json:"version"`
	Inputs       []string `json:"inputs"`
	Outputs      []string `json:"outputs"`
	Rows         int      `json:"rows"`
	Labelled     int      `json:"labelled"`
	NoPrediction int      `json:"no_prediction"`
	Classes      []string `json:"classes"`

	Views  []summaryBase `json:"views"`
	Joined *summaryBase  `json:"joined,omitempty"`

	Settings engine.Settings `json:"settings"`
	Tuning   *tune.Result    `json:"tuning,omitempty"`
	Seed     uint64          `json:"seed"`
	Threads  int             `json:"threads"`
	Backend  string          `json:"backend"`

	Iterations []summaryIteration `json:"iterations"`
	Stopped    string             `json:"stopped"`
	Searches   []engine.Search    `json:"searches"`
	Calibrated bool               `json:"calibrated"`
	LabelNext  []summaryRow       `json:"label_next"`
	Warnings   []string           `json:"warnings"`

	Seconds        float64        `json:"seconds"`
	Phases         []summaryPhase `json:"phases"`
	MemoryEstimate int64          `json:"memory_estimate_bytes"`
}

// summaryBase describes the rules of one view, or of all views joined.
type summaryBase struct {
	Name     string  `json:"name"`
	Features int     `json:"features"`
	Present  int     `json:"present"`
	Rules    int     `json:"rules"`
	Weight   float64 `json:"weight"`
}

type summaryIteration struct {
	Objective float64 `json:"objective"`
	engine.Iteration
}

type summaryRow struct {
	Row        int     `json:"row"`
	ID         string  `json:"id,omitempty"`
	Label      string  `json:"label"`
	Confidence float64 `json:"confidence"`
}

type summaryPhase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// newSummary records what is known before the fit, while d has its matrices.
func newSummary(d *dataset.Data, opts engine.Options) *summary {
	s := &summary{
		Version: programVersion(), Inputs: d.Files, Rows: d.Rows(), Classes: d.Classes,
		Seed: opts.Seed, Threads: parallel.Threads(opts.Threads), Backend: blas.Backend(),
		Searches: []engine.Search{}, LabelNext: []summaryRow{}, Warnings: append([]string{}, d.Warnings...),
		Joined: &summaryBase{Name: "(joined)"},
	}
	presence := d.Presence()
	s.Joined.Present = presence.Complete
	for v, view := range d.Views {
		s.Views = append(s.Views, summaryBase{Name: view.Name, Features: len(view.Features), Present: presence.Present[v]})
		s.Joined.Features += len(view.Features)
	}
	for _, label := range d.Labels {
		if label != engine.NoLabel {
			s.Labelled++
		}
	}
	return s
}

// add records the result of the fit.
func (s *summary) add(r *engine.Result, ids []string) {
	s.Settings, s.Stopped, s.Calibrated = r.Settings, r.Stopped, r.Model.Calibrated()
	s.Searches, s.Warnings = append(s.Searches, r.Searches...), append(s.Warnings, r.Warnings...)
	if len(r.ViewWeights) == len(s.Views) {
		s.Joined = nil
	}
	for v, base := range s.bases() {
		base.Rules, base.Weight = r.Settings.Bases[v].Rules, r.ViewWeights[v]
	}
	for _, label := range r.Labels {
		if label == engine.NoLabel {
			s.NoPrediction++
		}
	}
	for _, it := range r.History {
		s.Iterations = append(s.Iterations, summaryIteration{it.Objective(), it})
	}
	for _, p := range r.Phases {
		s.Phases = append(s.Phases, summaryPhase{p.Name, p.Time.Seconds()})
	}
	for _, i := range r.LabelNext {
		row := summaryRow{Row: i, Label: s.Classes[r.Labels[i]], Confidence: r.Confidence[i]}
		if ids != nil {
			row.ID = ids[i]
		}
		s.LabelNext = append(s.LabelNext, row)
	}
}

// bases lists the views, then the joined base if there is one.
func (s *summary) bases() (bases []*summaryBase) {
	for v := range s.Views {
		bases = append(bases, &s.Views[v])
	}
	if s.Joined != nil {
		bases = append(bases, s.Joined)
	}
	return bases
}

// printBases prints a table of the rule bases.
func (s *summary) printBases(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "view\tfeatures\tpresent\trules\tweight")
	for _, b := range s.bases() {
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%.3f\n", inspectedNames(b.Name), b.Features, b.Present, b.Rules, b.Weight)
	}
	return w.Flush()
}

// earlierOutputs returns the optional files that a summary says its
// fit wrote. Files that it does not list are the user's.
func earlierOutputs(summaryPath string) []string {
	var earlier struct {
		Outputs []string `json:"outputs"`
	}
	text, err := os.ReadFile(summaryPath)
	if err != nil || json.Unmarshal(text, &earlier) != nil {
		return nil
	}
	return slices.DeleteFunc(earlier.Outputs, func(name string) bool {
		imputed := path.Dir(name) == imputedFolder && strings.HasSuffix(name, ".csv") && !strings.Contains(name, `\`)
		return name != reportFile && !imputed
	})
}
