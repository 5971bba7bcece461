package pipeline

import (
	"context"
	"errors"
	"fmt"

	"github.com/ssimv-tsk/ssimv/engine"
)

// A Stream labels all the rows of a data set of which only a sample was fitted. It takes
// them in order, a part at a time, and keeps none of them.
type Stream struct {
	result  *Result
	sampled []int
	// done counts the rows that have been labelled, and found those of them that were sampled.
	done, found int
}

// Stream returns a stream over the whole data set, from its first row. sampled has, for
// each row of the fit, its number in the whole data set, from 0 and ascending. The whole
// has as many more rows as Options.Streamed said.
func (r *Result) Stream(sampled []int) (*Stream, error) {
	if len(sampled) != len(r.Labels) {
		return nil, fmt.Errorf("the fit had %d rows, but %d are listed as sampled", len(r.Labels), len(sampled))
	}
	for at, row := range sampled {
		if row < 0 || at > 0 && row <= sampled[at-1] {
			return nil, fmt.Errorf("place %d (from 0) of the sampled rows has row %d; list them from 0, ascending and once each", at, row)
		}
		if err := r.checkStreamed(row + 1); err != nil {
			return nil, err
		}
	}
	return &Stream{result: r, sampled: sampled}, nil
}

// checkStreamed refuses data of more rows than the fit was told of, since its estimate
// would not speak for them.
func (r *Result) checkStreamed(rows int) error {
	if rows > len(r.Labels)+r.streamed {
		return fmt.Errorf("the data has at least %d rows, but the fit had %d and was told of %d more; set Streamed to the number of rows that the sample leaves out", rows, len(r.Labels), r.streamed)
	}
	return nil
}

// Next labels the next rows of the data set, whose views are as for
// [engine.Model.Predict]. A sampled row gets what the fit gave it, so a labelled one
// keeps its label. The model labels the others.
//
// If the fit had Options.Batches, batches must give these rows' batches by the same
// numbers, so that they lose the effects that the fit removed. Otherwise it is nil.
func (s *Stream) Next(ctx context.Context, views []engine.View, batches []int) (*engine.Prediction, error) {
	fit := s.result
	p, err := fit.predict(ctx, views, batches)
	if err != nil {
		return nil, err
	}
	end := s.done + len(p.Labels)
	if err := fit.checkStreamed(end); err != nil {
		return nil, err
	}
	for ; s.found < len(s.sampled) && s.sampled[s.found] < end; s.found++ {
		p.SetRow(s.sampled[s.found]-s.done, &fit.Prediction, s.found)
	}
	s.done = end
	return p, nil
}

// predict labels rows by the model alone, with the fit's corrections for their batches.
func (r *Result) predict(ctx context.Context, views []engine.View, batches []int) (*engine.Prediction, error) {
	switch {
	case (batches == nil) != (r.Alignment == nil):
		return nil, errors.New("give the batches of the rows both to the fit and to the stream, or to neither")
	case r.Alignment == nil || r.Compact != nil: // compact rules read raw values
		return r.Model.Predict(ctx, views, r.threads)
	}
	return r.Alignment.Predict(ctx, views, batches, r.threads)
}
