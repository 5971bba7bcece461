package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// solverFlags are the flags that say how to fit. Call options before the data
// is read, and problemOf after.
type solverFlags struct {
	changed func(flag string) bool

	config, preset, graph  string
	rules, prior, sample   string
	search, trees          string
	neighbours, iterations int
	betas                  [5]float64
	seed                   uint64
	threads                int
	exact                  bool

	shares map[string]float64 // from --prior, by class name
}

func (f *solverFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.changed = flags.Changed
	flags.StringVar(&f.config, "config", "", "read settings from a JSON `FILE`, such as tune's settings.json or a fit's summary.json; flags override it")
	flags.StringVar(&f.preset, "preset", "", "the settings to start from: `default|paper`")
	flags.StringVar(&f.graph, "graph", "", "one graph from the views that rows share, or one per view: `fused|views` (default: fused, unless a setting needs views; paper preset: views)")
	flags.StringVar(&f.sample, "sample", "", "the unlabelled rows that take part in the default loop: `N|all|auto` (default: auto, as many as cost little)")
	flags.StringVar(&f.rules, "rules", "", "the rules per view: `N|auto` (default: auto; paper preset: 4)")
	flags.StringVar(&f.trees, "trees", "", "let boosted fuzzy trees vote where they help: `auto|values|off`; values keeps them from reading what a row lacks (default: auto, or off with --rules N)")
	flags.StringVar(&f.prior, "prior", "", "the expected class `SHARES`: estimated, labelled, uniform, off, or CLASS=SHARE,CLASS=SHARE,... (default: estimated; graph views: labelled; paper preset: off)")
	flags.IntVar(&f.neighbours, "neighbours", 0, "link each row to `K` neighbours in every graph (default 7)")
	flags.IntVar(&f.iterations, "iterations", 0, "run the main loop at most `N` times (default 10; graph views: 4)")
	for i, term := range []string{
		"the penalty on large consequents (default 0.1)",
		"the term that evens out view weights (default 1; paper preset: 32)",
		"the smoothness of outputs; above 0 it needs graph views (default there: 0.01)",
		"the smoothness of pseudo labels (default: 0.03, scaled by held-out labels; graph views: 0.01)",
		"the alignment between views; above 0 it needs graph views (default there: 0.005)",
	} {
		flags.Float64Var(&f.betas[i], betaFlag(i), 0, "the `WEIGHT` of "+term)
	}
	flags.Uint64Var(&f.seed, "seed", 0, "the seed `N` of every random choice")
	flags.StringVar(&f.search, "search", "", "how to find neighbours: `auto|vptree|exact|approx` (default: auto, which is approx on large data)")
	flags.BoolVar(&f.exact, "exact", false, "never use approximate neighbour search, and choose between vptree and exact")
	addThreadsFlag(cmd, &f.threads)
	completeWith(cmd, "preset", "default", "paper")
	completeWith(cmd, "rules", "auto")
	completeWith(cmd, "trees", "auto", "values", "off")
	completeWith(cmd, "graph", "fused", "views")
	completeWith(cmd, "search", "auto", "vptree", "exact", "approx")
	completeWith(cmd, "sample", "all", "auto")
	completeWith(cmd, "prior", namedPriors...)
}

var namedPriors = []string{"estimated", "labelled", "uniform", "off"}

func betaFlag(i int) string { return "beta" + strconv.Itoa(i+1) }

// options returns what --config and the other flags say, checked.
func (f *solverFlags) options() (opts engine.Options, err error) {
	opts = engine.Options{Seed: f.seed, Threads: f.threads, Exact: f.exact}
	if f.changed("config") {
		if opts.Settings, err = readSettings(f.config); err != nil {
			return opts, err
		}
	}
	if err = errors.Join(checkThreads(f.threads), f.override(&opts.Settings)); err == nil {
		_, err = opts.Resolve()
	}
	return opts, usageError(err)
}

// graphNote says so if valid settings take a graph per view without naming it.
func graphNote(s engine.Settings) []string {
	if resolved, _ := s.Resolve(); s.Graph != "" || s.Preset == "paper" || resolved.Graph == "fused" {
		return nil
	}
	s.Graph = "fused"
	_, conflict := s.Resolve()
	reason, _, _ := strings.Cut(conflict.Error(), ", but")
	return []string{reason + ", so that loop and its defaults replace the fused graph; give --graph views to confirm it"}
}

// override sets the settings whose flags were given.
func (f *solverFlags) override(s *engine.Settings) error {
	var errs []error
	if s.Graph == "fused" && (f.graph == "views" || f.graph == "" && (f.betas[2] > 0 || f.betas[4] > 0)) {
		*s = s.PerView() // the flags override the file's graph
		s.Graph = ""
	}
	count := func(flag string, value int, setting *int) {
		if !f.changed(flag) {
			return
		}
		if *setting = value; value < 1 {
			errs = append(errs, fmt.Errorf("--%s is %d; give 1 or more", flag, value))
		}
	}
	count("neighbours", f.neighbours, &s.Neighbours)
	count("iterations", f.iterations, &s.Iterations)
	for i, beta := range []**float64{&s.Beta1, &s.Beta2, &s.Beta3, &s.Beta4, &s.Beta5} {
		if f.changed(betaFlag(i)) {
			*beta = new(f.betas[i])
		}
	}
	if f.changed("graph") {
		s.Graph = f.graph
	}
	if f.changed("trees") {
		s.Trees = f.trees
	}
	if f.changed("search") {
		s.Search = f.search
	} else if f.exact && s.Search == "approx" {
		s.Search = "" // the flag overrides the file
	}
	if f.changed("sample") {
		errs = append(errs, f.overrideSample(s))
	}
	if f.changed("preset") {
		if s.Preset != "" && s.Preset != f.preset { // such a file usually sets all that the flag would
			errs = append(errs, fmt.Errorf("--preset is %q, but --config has the settings of the preset %q; leave one out", f.preset, s.Preset))
		}
		s.Preset = f.preset
	}
	if f.changed("rules") {
		s.Rules, s.Bases = engine.AutoRules, nil // a config's bases would overrule the flag
		if n, err := strconv.Atoi(f.rules); err == nil && n > 0 {
			s.Rules = n
		} else if f.rules != "auto" {
			errs = append(errs, fmt.Errorf("--rules is %q; give a number from 1, or auto", f.rules))
		}
	}
	if f.changed("prior") {
		errs = append(errs, f.overridePrior(s))
	}
	return errors.Join(errs...)
}

func (f *solverFlags) overrideSample(s *engine.Settings) error {
	switch n, err := strconv.Atoi(f.sample); {
	case f.sample == "all":
		s.Sample = engine.AllRows
	case f.sample == "auto":
		s.Sample = 0
	case err == nil && n > 0:
		s.Sample = n
	default:
		return fmt.Errorf("--sample is %q; give a number from 1, all or auto", f.sample)
	}
	return nil
}

func (f *solverFlags) overridePrior(s *engine.Settings) (err error) {
	if s.Prior, s.Shares = f.prior, nil; slices.Contains(namedPriors, f.prior) {
		return nil
	}
	f.shares, err = parseShares(f.prior)
	s.Prior, s.Shares = "shares", slices.Sorted(maps.Values(f.shares)) // problemOf puts them in class order
	return err
}

// parseShares reads CLASS=SHARE,CLASS=SHARE. A class may have commas and equals
// signs in its name: an entry ends at the first comma that follows "=number".
func parseShares(list string) (map[string]float64, error) {
	shares, entry, total := map[string]float64{}, "", 0.0
	for part := range strings.SplitSeq(list, ",") {
		entry += part
		at := strings.LastIndex(entry, "=")
		share, err := strconv.ParseFloat(strings.TrimSpace(entry[at+1:]), 64)
		if at < 0 || err != nil {
			entry += ","
			continue
		}
		class := strings.TrimSpace(entry[:at])
		if _, twice := shares[class]; twice {
			return nil, fmt.Errorf("--prior gives the class %q twice", class)
		}
		if !(share >= 0) || math.IsInf(share, 0) {
			return nil, fmt.Errorf("--prior gives the class %q a share of %v; give a finite number from 0", class, share)
		}
		shares[class], entry, total = share, "", total+share
	}
	switch {
	case entry != "":
		return nil, fmt.Errorf("--prior is %q; give estimated, labelled, uniform, off, or shares such as healthy=0.9,ill=0.1", list)
	case total == 0:
		return nil, errors.New("--prior gives every class a share of 0")
	}
	return shares, nil
}

// problemOf returns d's views as the engine takes them, and adds to opts what
// depends on d: the names, the number of labels, and the shares of --prior in class order.
func (f *solverFlags) problemOf(d *dataset.Data, opts *engine.Options) ([]mat.Matrix, error) {
	if d.Labels == nil {
		return nil, errors.New("no labels: " + d.LabelHint)
	}
	views := engineViews(d, opts)
	opts.Labelled = countLabels(d.Labels)
	opts.Subjects, opts.Batches = groupNumbers(d.Subjects), groupNumbers(d.Batches)
	if n := len(opts.Bases); n > 0 && n != len(views) && (n != len(views)+1 || len(views) == 1) {
		return nil, usageError(fmt.Errorf("--config has %d bases, which do not suit the views %q; give --rules auto to choose them afresh", n, viewNames(d)))
	}
	if f.shares == nil {
		return views, nil
	}
	for _, class := range slices.Sorted(maps.Keys(f.shares)) {
		if !slices.Contains(d.Classes, class) {
			return nil, usageError(fmt.Errorf("--prior names the class %q, but the labels have %q", class, d.Classes))
		}
	}
	opts.Shares = nil
	for _, class := range d.Classes {
		share, given := f.shares[class]
		if !given {
			return nil, usageError(fmt.Errorf("--prior has no share for the class %q", class))
		}
		opts.Shares = append(opts.Shares, share)
	}
	return views, nil
}

// engineViews returns d's matrices, and puts its names in opts.
func engineViews(d *dataset.Data, opts *engine.Options) (views []mat.Matrix) {
	opts.Names = engine.Names{Classes: d.Classes}
	for _, v := range d.Views {
		views = append(views, v.Matrix())
		opts.Names.Views, opts.Names.Features = append(opts.Names.Views, v.Name), append(opts.Names.Features, v.Features)
	}
	return views
}
