package bench

import (
	"context"
	"time"

	"github.com/ssimv-tsk/ssimv/engine"
)

// A Trial is the result of one method on one split.
type Trial struct {
	Score
	// Seconds is all of the method's time, and FitSeconds that of its last fit,
	// without its search for settings. Neither includes the oracle's.
	Seconds    float64 `json:"seconds"`
	FitSeconds float64 `json:"fit_seconds,omitempty"`
	// Oracle is nil unless it was asked for, and the method has weights to search.
	Oracle *Oracle `json:"oracle,omitempty"`
}

// Run scores one of the [Methods] on the split. If oracle is positive, it then
// tries up to that many settings against the hidden labels, for [Trial.Oracle] alone.
func (s *Split) Run(ctx context.Context, method string, options engine.Options, oracle int) (Trial, error) {
	start := time.Now()
	c, err := choose(ctx, method, s.Views, s.Labels, s.withGroups(options, nil))
	if err != nil {
		return Trial{}, err
	}
	chosen := time.Now()
	predicted, err := c.classify()
	if err != nil {
		return Trial{}, err
	}
	trial := Trial{Seconds: time.Since(start).Seconds(), FitSeconds: time.Since(chosen).Seconds(), Score: s.Score(predicted)}
	if oracle > 0 && len(c.grid) > 0 {
		trial.Oracle, err = s.oracle(c, trial.Score, oracle)
	}
	return trial, err
}
