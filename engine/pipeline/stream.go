package pipeline

import (
	"context"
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
func (s *Stream) Next(ctx context.Context, views []engine.View) (*engine.Prediction, error) {
	fit := s.result
	p, err := fit.Model.Predict(ctx, views, fit.threads)
	if err != nil {
		return nil, err
	}
	end := s.done + len(p.Labels)
	if err := fit.checkStreamed(end); err != nil {
		return nil, err
	}
	for ; s.found < len(s.sampled) && s.sampled[s.found] < end; s.found++ {
		at, i := s.found, s.sampled[s.found]-s.done
		p.Labels[i], p.Confidence[i], p.Far[i] = fit.Labels[at], fit.Confidence[at], fit.Far[at]
		p.Scores.SetRow(i, fit.Scores.RawRowView(at))
	}
	s.done = end
	return p, nil
}
