package main

import (
	"encoding/json"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/pipeline"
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
	Far          int      `json:"far"`
	Sampled      int      `json:"sampled"`
	Streamed     int      `json:"streamed"`
	Classes      []string `json:"classes"`

	Subjects *summaryGroups `json:"subjects,omitempty"`
	Batches  *summaryGroups `json:"batches,omitempty"`

	Alignment *engine.Alignment `json:"alignment,omitempty"`

	Estimate *engine.Estimate `json:"estimate,omitempty"`
	Shares   []float64        `json:"shares"`
	Doubts   []summaryDoubt   `json:"doubtful_labels"`

	Views      []summaryBase          `json:"views"`
	Joined     *summaryBase           `json:"joined,omitempty"`
	Transforms []engine.ViewTransform `json:"transforms"`
	Smoothing  float64                `json:"smoothing"`
	Trust      float64                `json:"trust"`
	TreeShare  float64                `json:"tree_share"`

	Settings engine.Settings      `json:"settings"`
	Tuning   *tune.Result         `json:"tuning,omitempty"`
	Compact  *pipeline.Comparison `json:"compact,omitempty"`
	Seed     uint64               `json:"seed"`
	Threads  int                  `json:"threads"`
	Backend  string               `json:"backend"`

	Iterations []summaryIteration `json:"iterations"`
	Stopped    string             `json:"stopped"`
	Searches   []engine.Search    `json:"searches"`
	Calibrated bool               `json:"calibrated"`
	LabelNext  []summaryRow       `json:"label_next"`
	Warnings   []string           `json:"warnings"`

	decisionTally

	Seconds        float64        `json:"seconds"`
	Phases         []summaryPhase `json:"phases"`
	MemoryEstimate int64          `json:"memory_estimate_bytes"`

	near int // the unlabelled rows of the fit that could have taken part in the loop
}

// summaryBase describes the rules of one view, or of all views joined.
type summaryBase struct {
	Name     string  `json:"name"`
	Features int     `json:"features"`
	Present  int     `json:"present"`
	Rules    int     `json:"rules"`
	Weight   float64 `json:"weight"`
	// MissingCells counts those in rows that have the view, which were filled.
	MissingCells int `json:"missing_cells,omitempty"`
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

type summaryDoubt struct {
	Row       int     `json:"row"`
	ID        string  `json:"id,omitempty"`
	Label     string  `json:"label"`
	Predicted string  `json:"predicted"`
	Margin    float64 `json:"margin"`
}

type summaryPhase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// newSummary records what is known before the fit, while d has its matrices.
func newSummary(d *dataset.Data, opts engine.Options) *summary {
	s := &summary{
		Version: programVersion(), Inputs: d.Files, Labelled: countLabels(d.Labels), Classes: d.Classes,
		Seed: opts.Seed, Threads: parallel.Threads(opts.Threads), Backend: blas.Backend(),
		Searches: []engine.Search{}, LabelNext: []summaryRow{}, Doubts: []summaryDoubt{}, Warnings: append([]string{}, d.Warnings...),
		Joined: &summaryBase{Name: "(joined)"},
	}
	for _, view := range d.Views {
		s.Views = append(s.Views, summaryBase{Name: view.Name, Features: len(view.Features), MissingCells: view.StrayCells()})
		s.Joined.Features += len(view.Features)
	}
	s.countRows(d)
	return s
}

// countLabels returns how many of labels are not [engine.NoLabel].
func countLabels(labels []int) (n int) {
	for _, label := range labels {
		if label != engine.NoLabel {
			n++
		}
	}
	return n
}

// countRows adds d's rows to the counts.
func (s *summary) countRows(d *dataset.Data) {
	presence := d.Presence()
	for v, base := range s.bases() {
		base.Present += append(presence.Present, presence.Complete)[v]
	}
	s.Rows += d.Rows()
}

// countPredictions adds the rows that have none, or are far.
func (s *summary) countPredictions(p *engine.Prediction) {
	s.NoPrediction += len(p.Labels) - countLabels(p.Labels)
	s.Far += len(farRows(p))
}

// forgetRows undoes both counts.
func (s *summary) forgetRows() {
	s.Rows, s.NoPrediction, s.Far = 0, 0, 0
	for _, base := range s.bases() {
		base.Present = 0
	}
}

// add records the result of the fit.
func (s *summary) add(r *engine.Result, ids []string) {
	s.Settings, s.Stopped, s.Calibrated = r.Settings, r.Stopped, r.Model.Calibrated()
	s.Alignment = r.Alignment
	s.Searches, s.Warnings = append(s.Searches, r.Searches...), append(s.Warnings, r.Warnings...)
	if len(r.ViewWeights) == len(s.Views) {
		s.Joined = nil
	}
	for v, base := range s.bases() {
		base.Rules, base.Weight = r.Settings.Bases[v].Rules, r.ViewWeights[v]
	}
	s.countPredictions(&r.Prediction)
	for _, it := range r.History {
		s.Iterations = append(s.Iterations, summaryIteration{it.Objective(), it})
	}
	for _, p := range r.Phases {
		s.Phases = append(s.Phases, summaryPhase{p.Name, p.Time.Seconds()})
	}
	for _, i := range r.LabelNext {
		s.LabelNext = append(s.LabelNext, summaryRow{i, idOf(ids, i), s.Classes[r.Labels[i]], r.Confidence[i]})
	}
}

// addFindings records what the fit to d says of itself and of the labels.
func (s *summary) addFindings(r *pipeline.Result, d *dataset.Data) {
	if s.Tuning, s.Compact = r.Tuning, r.Compact; r.Compact != nil {
		s.countCompactRules(r.Model)
	}
	s.Estimate, s.Shares, s.Transforms, s.Smoothing, s.Sampled = r.Estimate, r.Shares, r.Model.Transforms(), r.Smoothing, r.Sampled
	s.Trust, s.TreeShare = r.Trust, r.TreeShare
	for i, label := range r.Labels {
		if label != engine.NoLabel && d.Labels[i] == engine.NoLabel && !r.Far[i] {
			s.near++
		}
	}
	for _, doubt := range r.Doubts {
		i := doubt.Row
		s.Doubts = append(s.Doubts, summaryDoubt{i, idOf(d.IDs, i), s.Classes[d.Labels[i]], s.Classes[doubt.Predicted], doubt.Margin})
	}
}

func idOf(ids []string, row int) string {
	if ids == nil {
		return ""
	}
	return ids[row]
}

// renumber gives the listed rows of a sample their numbers in the data.
func (s *summary) renumber(rows []int) {
	for at, next := range s.LabelNext {
		s.LabelNext[at].Row = rows[next.Row]
	}
	for at, doubt := range s.Doubts {
		s.Doubts[at].Row = rows[doubt.Row]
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
		return !imputed && !slices.Contains([]string{reportFile, doubtsFile, featuresFile, featuresBesideData}, name)
	})
}
