package tsk

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// Config decides which rules are learned. It is comparable, so that a caller can
// tell when rules may be used again.
type Config struct {
	// Rules is the number in each base; if negative, the labelled rows choose it.
	Rules int
	// Joined is "on", "off" or "auto".
	Joined                  string
	Width, Relevance, Beta1 float64
	// Beta2 evens out the weights of an [Ensemble]'s views.
	Beta2  float64
	Refine int
	// HoldOut asks for Rules.HeldOut.
	HoldOut bool
}

// A Spec is the settings of one rule base.
type Spec struct {
	Rules int
	Width float64
	Ridge float64 // its multiple of β1
}

// A Base is one TSK system: a view's, or the joined one.
type Base struct {
	Spec   Spec
	Lambda float64 // its ridge penalty
	// Q is before any imputation. A fit that moves imputed rows takes a copy.
	Q Imputed
}

// Rules are what a fit learns from its labelled rows alone. Fits that differ only
// in the main loop's settings can share them.
type Rules struct {
	// Bases has one per view, then the joined one if any.
	Bases []*Base
	// HeldOut has the bases' vote on each of HeldOutRows, a sample of the labelled
	// rows, when that row is left out of the fit.
	HeldOut     blas.Matrix
	HeldOutRows []int32

	labels *preprocess.Labels
	first  []blas.Matrix // see FirstConsequents
}

// Learn places the rules of each base. given, if not empty, fixes their settings:
// it has one per view, and one more if the joined base is wanted.
func Learn(pool *compute.Pool, data *preprocess.Data, prepared *graphs.Prepared, labels *preprocess.Labels, config Config, given []Spec) (*Rules, error) {
	inputs := slices.Collect(slices.Chunk(data.Views, 1))
	if len(given) > len(data.Views) || len(given) == 0 && mayJoin(data, config) {
		inputs = append(inputs, data.Views)
	}
	r := &Rules{labels: labels}
	for v, views := range inputs {
		rows := views.Complete(data.All)
		if len(views) > 1 && len(rows) < fewestComplete {
			rows = data.All
		}
		load := func(rows []int32) design.Matrix { return design.FromDense(views.Extended(new(compute.Buffer), rows)) }
		p := newPlacer(load, rows, compute.Sample(compute.Filter(rows, labels.Known), EvidenceRows), labels, config)
		// The joined inputs have len(views) times a view's variance.
		spec := Spec{Rules: config.Rules, Width: config.Width, Ridge: float64(len(views))}
		var err error
		if len(given) > 0 {
			spec = given[v]
		} else if config.Rules < 0 {
			spec.Rules = FewestRules
			if spec, err = chooseSpec(pool, p, labels, spec, RuleLimit(len(data.All), views.Width()), config.Beta1*float64(len(inputs))); err != nil {
				return nil, err
			}
		}
		antecedents, err := p.rules(pool, spec)
		if err != nil {
			return nil, err
		}
		r.Bases = append(r.Bases, &Base{spec, max(config.Beta1*spec.Ridge, ridge.MinLambda), *newImputed(pool, views, data.All, prepared, antecedents)})
	}
	onTrial := len(given) == 0 && config.Joined == "auto" && len(inputs) > len(data.Views)
	return r, cmp.Or(r.weighEvidence(pool, onTrial, config.HoldOut), pool.Ctx.Err())
}
