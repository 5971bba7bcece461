package engine

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// Transforms override what "auto" scaling does to features.
type Transforms struct{}

// resolve returns a checked copy of t for the given Settings.Scaling.
func (t Transforms) resolve(scaling string) (Transforms, error) { return t, nil }

// scaleViews learns a transform for each view, and scales its rows.
func scaleViews(pool *compute.Pool, log *trace.Log, views []mat.Matrix, options Options) (*preprocess.Data, error) {
	inputs := make([]preprocess.Input, len(views))
	for v, x := range views {
		inputs[v] = preprocess.Input{Name: options.Names.Views[v], Features: options.Names.Features[v], X: raw(x)}
	}
	return preprocess.New(pool, log, inputs, options.Scaling)
}
