package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/knn"
)

// AutoRules, as [Settings.Rules], asks for a rule count chosen per view from
// the labelled rows.
const AutoRules = -1

// AllRows, as [Settings.Sample], puts every unlabelled row in the main loop.
const AllRows = -1

// Settings decide what a fit learns. A zero or nil field takes its preset's
// value, so the zero Settings are the default preset. Fields for which 0 is a
// meaningful value are pointers: write Beta3: new(0.0).
//
// Each comment ends with the default, then the values with Graph "views" and in the
// paper preset where they differ. Settings marshal to the JSON that the command line's --config reads.
type Settings struct {
	// Preset is "default" or "paper".
	Preset string `json:"preset,omitempty"`
	// Graph is "fused", one graph from the views that two rows share, or "views", the
	// paper's graphs and imputed rows for each view. Only "views" has the β3 and β5
	// terms, and the choices from Start to GraphSpace. "fused", unless a setting
	// needs "views"; paper: "views".
	Graph string `json:"graph,omitempty"`
	// Sample is the most unlabelled rows in the main loop on the fused graph, or
	// AllRows. The rules alone label the rest. 0 takes as many as cost little, and
	// at least 4,096.
	Sample int `json:"sample,omitempty"`

	// Rules is the number of rules in each rule base. AutoRules; paper: 4.
	Rules int `json:"rules,omitempty"`
	// Joined adds a rule base over all views side by side, which can learn
	// what no view shows alone: "on", "off", or "auto" to let the labelled
	// rows decide. "auto"; paper: "off".
	Joined string `json:"joined,omitempty"`
	// Bases, if not empty, overrides Rules, Joined and Width. It has an entry
	// per view, and one more if the joined base is wanted.
	Bases []Base `json:"bases,omitempty"`
	// Trees lets boosted fuzzy trees take the share of the vote that held-out labels give
	// them, on the fused graph: "auto", "values" to keep them from reading which views and
	// cells a row lacks, or "off". "auto", or "off" if Rules is set; views: empty, for none.
	Trees string `json:"trees,omitempty"`
	// Width is 2δ as a multiple of the mean squared distance to the nearest
	// rule centre. 3.5; views: 2.5; paper: 0.6.
	Width float64 `json:"width,omitempty"`
	// Relevance narrows the fuzzy sets of features that separate the labelled
	// classes. It is the power of that evidence; 0 ignores it. 1; paper: 0.
	Relevance *float64 `json:"relevance,omitempty"`
	// Refine is the number of k-means steps after Var-Part. 3; paper: 0.
	Refine *int `json:"refine,omitempty"`
	// Scaling is "zscore" (each feature to unit variance), "clipped" (the same,
	// after clipping to the 1st and 99th percentiles), "shared" (one scale per
	// view, for features in one unit) or "auto" (the Transforms, then zscore, or
	// shared for a mostly-zero view). "auto"; paper: "zscore".
	Scaling string `json:"scaling,omitempty"`
	// Transforms override the choices that "auto" makes before it scales.
	Transforms Transforms `json:"transforms,omitzero"`

	// Neighbours is k in every graph, and the number of donors. 7.
	Neighbours int `json:"neighbours,omitempty"`
	// Search is how neighbours are found: "vptree" (a vantage-point tree) and "exact"
	// find the true ones, "approx" about 95% of them, and "auto" chooses by the size of
	// each search. Where the fused graph has no index, as with sparse views, "vptree"
	// compares all pairs. "auto", which resolves to the empty string.
	Search string `json:"search,omitempty"`
	// Iterations is the most passes of the main loop. 10; views: 4; paper: 10.
	Iterations int `json:"iterations,omitempty"`
	// Tolerance is the relative error at which a linear solve stops. 0.005.
	Tolerance float64 `json:"tolerance,omitempty"`

	// Beta1 penalises large consequents. Values below 1e-8 act as 1e-8, which
	// keeps the solution unique. 0.1.
	Beta1 *float64 `json:"beta1,omitempty"`
	// Beta2 evens out the view weights; 0 picks the best view alone. 1; paper: 32.
	Beta2 *float64 `json:"beta2,omitempty"`
	// Beta3 draws together the outputs of rows with like labels. 0; views: 0.01.
	Beta3 *float64 `json:"beta3,omitempty"`
	// Beta4 draws together the pseudo labels of neighbours. 0.03; views: 0.01.
	Beta4 *float64 `json:"beta4,omitempty"`
	// Beta5 aligns a view's outputs with the other views' outputs on its
	// neighbours. 0; views: 0.005.
	Beta5 *float64 `json:"beta5,omitempty"`
	// Anchor draws a pseudo label toward the known labels of its neighbours.
	// 0.06; views: 0.01; paper: 0.
	Anchor *float64 `json:"anchor,omitempty"`
	// Smoothing is "auto" if held-out labels may scale Beta4 and Anchor on the fused
	// graph, or "fixed". "auto" unless either is set; views: "fixed".
	Smoothing string `json:"smoothing,omitempty"`
	// LabelWeight raises the weight of the labelled rows until, together, they
	// weigh this many times the unlabelled rows. It never lowers it. On the fused
	// graph it leaves alone a sparse base of over 1,200 rows and features, and raises it
	// further if there are 1,000 labels and held-out accuracy is under 0.6. 1; paper: 0.
	LabelWeight *float64 `json:"label_weight,omitempty"`

	// Start gives the first pseudo labels: "ridge", a fit on the labelled rows,
	// or "random". "ridge"; paper: "random".
	Start string `json:"start,omitempty"`
	// Donors gives the first imputed rows: "nearest", the mean of the rows
	// nearest in the other views, or "random", one random row. "nearest";
	// paper: "random".
	Donors string `json:"donors,omitempty"`
	// Loss is how a view's error over rows enters its weight: "mean" or "sum".
	// "mean"; paper: "sum".
	Loss string `json:"loss,omitempty"`
	// Cliques is the weight of an edge between rows with the same known label:
	// "scaled" (k / class size) or "unit". "scaled"; paper: "unit".
	Cliques string `json:"cliques,omitempty"`
	// Alignment is "normalised" if the other views' weights are rescaled to sum
	// to 1 in the β5 term, or "raw". "normalised"; paper: "raw".
	Alignment string `json:"alignment,omitempty"`
	// UnlabelledGraph is the graph of the β4 term: "restricted", the view's
	// graph without its labelled rows, or "own", a search among unlabelled rows.
	// "restricted"; paper: "own".
	UnlabelledGraph string `json:"unlabelled_graph,omitempty"`
	// GraphSpace is where neighbours are found: "features" (scaled) or "fuzzy"
	// (the K(d+1) fuzzy features; slower). "features"; paper: "fuzzy".
	GraphSpace string `json:"graph_space,omitempty"`
	// Power sharpens the pseudo labels after each update. 2; paper: 1.
	Power float64 `json:"power,omitempty"`
	// Prior is the class shares that pseudo labels are drawn to: "estimated" from
	// the unlabelled rows, "labelled" (those of the labelled rows), "uniform", "shares"
	// or "off". Where the unlabelled rows are of other subjects or batches, "estimated" cannot
	// tell their shares, and only nudges them toward a guess. "estimated", or "shares" if Shares is set; views: "labelled"; paper: "off".
	Prior string `json:"prior,omitempty"`
	// Shares has a non-negative number per class, in any unit.
	Shares []float64 `json:"shares,omitempty"`
}

// Base holds the settings of one rule base.
type Base struct {
	// Rules is the number of rules.
	Rules int `json:"rules"`
	// Width is as in [Settings].
	Width float64 `json:"width"`
	// Ridge multiplies Beta1 for this base.
	Ridge float64 `json:"ridge"`
}

// Limits that keep a mistyped setting from exhausting memory.
const (
	maxRules      = 4096
	maxNeighbours = 1024
	maxWeight     = 1e12
	minWidth      = 1e-6
	maxPower      = assess.MaxPower
)

// preset returns the values of the fields that s leaves unset.
func (s *Settings) preset() Settings {
	p := viewsPreset(s.Preset)
	if s.Graph == "fused" || s.Graph == "" && s.Preset != "paper" && s.needsViews() == "" {
		p.Graph, p.Iterations, p.Prior, p.Width = "fused", 10, "estimated", 3.5
		p.Beta3, p.Beta4, p.Beta5, p.Anchor = new(0.0), new(0.03), new(0.0), new(0.06)
		if s.Beta4 == nil && s.Anchor == nil {
			p.Smoothing = "auto"
		}
		if p.Trees = "auto"; s.Rules > 0 {
			p.Trees = "off" // whoever counts the rules does not want thousands more
		}
	}
	if s.Shares != nil {
		p.Prior = "shares"
	}
	return p
}

// needsViews names a setting that the fused graph cannot honour, if there is one.
func (s *Settings) needsViews() string {
	for _, c := range []struct {
		name  string
		needs bool
	}{
		{"beta3", s.Beta3 != nil && *s.Beta3 > 0}, {"beta5", s.Beta5 != nil && *s.Beta5 > 0},
		{"start", s.Start == "random"}, {"donors", s.Donors == "random"}, {"loss", s.Loss == "sum"},
		{"cliques", s.Cliques == "unit"}, {"alignment", s.Alignment == "raw"},
		{"unlabelled_graph", s.UnlabelledGraph == "own"}, {"graph_space", s.GraphSpace == "fuzzy"},
	} {
		if c.needs {
			return c.name
		}
	}
	return ""
}

// checkGraph refuses resolved settings that their graph would ignore.
func (s *Settings) checkGraph() error {
	if name := s.needsViews(); s.Graph == "fused" && name != "" {
		return fmt.Errorf(`the value of %s needs graph "views", but graph is "fused"`, name)
	}
	if s.Graph == "views" && (s.Prior == "estimated" || s.Smoothing == "auto" || s.Sample > 0) {
		return errors.New(`prior "estimated", smoothing "auto" and a sample need graph "fused", but graph is "views"`)
	}
	if s.Graph == "views" && s.Trees != "" && s.Trees != "off" {
		return fmt.Errorf(`trees %q needs graph "fused", but graph is "views"`, s.Trees)
	}
	return nil
}

func viewsPreset(name string) Settings {
	s := Settings{
		Preset: "default", Graph: "views", Smoothing: "fixed", Rules: AutoRules, Joined: "auto", Width: 2.5, Relevance: new(1.0), Refine: new(3), Scaling: "auto",
		Neighbours: 7, Iterations: 4, Tolerance: 5e-3,
		Beta1: new(0.1), Beta2: new(1.0), Beta3: new(0.01), Beta4: new(0.01), Beta5: new(0.005), Anchor: new(0.01), LabelWeight: new(1.0),
		Start: "ridge", Donors: "nearest", Loss: "mean", Cliques: "scaled", Alignment: "normalised",
		UnlabelledGraph: "restricted", GraphSpace: "features", Power: 2, Prior: "labelled",
	}
	if name == "paper" {
		s.Preset, s.Rules, s.Joined, s.Width, s.Relevance, s.Refine = name, 4, "off", 0.6, new(0.0), new(0)
		// A random start needs more iterations, and a summed loss a larger β2.
		s.Iterations, s.Beta2, s.Anchor, s.LabelWeight = 10, new(32.0), new(0.0), new(0.0)
		s.Start, s.Donors, s.Loss, s.Cliques, s.Alignment = "random", "random", "sum", "unit", "raw"
		s.UnlabelledGraph, s.GraphSpace, s.Power, s.Prior, s.Scaling = "own", "fuzzy", 1, "off", "zscore"
	}
	return s
}

// Resolve returns a copy of s with every unset field taken from its preset, or
// an error that names the fields that are out of range.
func (s Settings) Resolve() (Settings, error) {
	p := s.preset()
	var errs []error
	for _, c := range []struct {
		name    string
		value   *string
		preset  string
		allowed []string
	}{
		{"preset", &s.Preset, p.Preset, []string{"default", "paper"}},
		{"graph", &s.Graph, p.Graph, []string{"fused", "views"}},
		{"smoothing", &s.Smoothing, p.Smoothing, []string{"auto", "fixed"}},
		{"joined", &s.Joined, p.Joined, []string{"auto", "on", "off"}},
		{"scaling", &s.Scaling, p.Scaling, []string{"auto", "zscore", "clipped", "shared"}},
		{"start", &s.Start, p.Start, []string{"ridge", "random"}},
		{"donors", &s.Donors, p.Donors, []string{"nearest", "random"}},
		{"loss", &s.Loss, p.Loss, []string{"mean", "sum"}},
		{"cliques", &s.Cliques, p.Cliques, []string{"scaled", "unit"}},
		{"alignment", &s.Alignment, p.Alignment, []string{"normalised", "raw"}},
		{"unlabelled_graph", &s.UnlabelledGraph, p.UnlabelledGraph, []string{"restricted", "own"}},
		{"graph_space", &s.GraphSpace, p.GraphSpace, []string{"features", "fuzzy"}},
		{"prior", &s.Prior, p.Prior, []string{"estimated", "labelled", "uniform", "shares", "off"}},
	} {
		if *c.value = cmp.Or(*c.value, c.preset); !slices.Contains(c.allowed, *c.value) {
			errs = append(errs, fmt.Errorf("%s is %q; want one of %q", c.name, *c.value, c.allowed))
		}
	}
	if s.Trees = cmp.Or(s.Trees, p.Trees); !slices.Contains([]string{"", "auto", "values", "off"}, s.Trees) {
		errs = append(errs, fmt.Errorf(`trees is %q; want one of ["auto" "values" "off"]`, s.Trees))
	}
	// The automatic search stays unnamed, so that journals which predate the setting
	// still match their studies.
	if method, err := knn.ParseMethod(s.Search); err == nil {
		s.Search = string(method)
	} else {
		errs = append(errs, fmt.Errorf(`search is %q; want one of ["auto" "vptree" "exact" "approx"]`, s.Search))
	}
	s.Rules, s.Width = cmp.Or(s.Rules, p.Rules), cmp.Or(s.Width, p.Width)
	s.Neighbours, s.Iterations = cmp.Or(s.Neighbours, p.Neighbours), cmp.Or(s.Iterations, p.Iterations)
	s.Tolerance, s.Power = cmp.Or(s.Tolerance, p.Tolerance), cmp.Or(s.Power, p.Power)
	s.LabelWeight = copyOr(s.LabelWeight, p.LabelWeight)
	s.Relevance, s.Refine = copyOr(s.Relevance, p.Relevance), copyOr(s.Refine, p.Refine)
	s.Beta1, s.Beta2, s.Beta3 = copyOr(s.Beta1, p.Beta1), copyOr(s.Beta2, p.Beta2), copyOr(s.Beta3, p.Beta3)
	s.Beta4, s.Beta5, s.Anchor = copyOr(s.Beta4, p.Beta4), copyOr(s.Beta5, p.Beta5), copyOr(s.Anchor, p.Anchor)
	s.Bases, s.Shares = slices.Clone(s.Bases), slices.Clone(s.Shares)
	var err error
	s.Transforms, err = s.Transforms.resolve(s.Scaling)
	return s, errors.Join(append(append(errs, err, s.checkGraph()), s.checkNumbers()...)...)
}

func copyOr[T int | float64](value, fallback *T) *T {
	return new(*cmp.Or(value, fallback))
}

func (s *Settings) checkNumbers() (errs []error) {
	within := func(name string, value, low, high float64) {
		if !(value >= low && value <= high) {
			errs = append(errs, fmt.Errorf("%s is %v; want %v to %v", name, value, low, high))
		}
	}
	if s.Rules != AutoRules {
		within("rules", float64(s.Rules), 1, maxRules)
	}
	within("sample", float64(s.Sample), AllRows, math.MaxInt32)
	within("width", s.Width, minWidth, maxWeight)
	within("relevance", *s.Relevance, 0, 4)
	within("refine", float64(*s.Refine), 0, 1000)
	within("neighbours", float64(s.Neighbours), 1, maxNeighbours)
	within("iterations", float64(s.Iterations), 1, 10000)
	within("tolerance", s.Tolerance, 1e-14, 0.1)
	for i, beta := range []*float64{s.Beta1, s.Beta2, s.Beta3, s.Beta4, s.Beta5} {
		within(fmt.Sprintf("beta%d", i+1), *beta, 0, maxWeight)
	}
	within("anchor", *s.Anchor, 0, maxWeight)
	within("label_weight", *s.LabelWeight, 0, 1e6)
	within("power", s.Power, 1.0/maxPower, maxPower)
	for i, b := range s.Bases {
		within(fmt.Sprintf("bases[%d].rules", i), float64(b.Rules), 1, maxRules)
		within(fmt.Sprintf("bases[%d].width", i), b.Width, minWidth, maxWeight)
		within(fmt.Sprintf("bases[%d].ridge", i), b.Ridge, 0, maxWeight)
	}
	for i, share := range s.Shares {
		within(fmt.Sprintf("shares[%d]", i), share, 0, math.MaxFloat32)
	}
	if (s.Prior == "shares") != (len(s.Shares) > 0) {
		errs = append(errs, errors.New(`prior "shares" and a list of shares go together`))
	}
	return errs
}
