package engine

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// mostJoinedColumns bounds the matrix that an automatic joined base factors.
	mostJoinedColumns = 4096
	// cheapRows is the row count up to which a joined base costs too little to
	// need evidence in its favour.
	cheapRows = 5000
)

// mayJoin reports whether to build a joined rule base.
func (s *solver) mayJoin() bool {
	p := s.problem
	if len(p.views) == 1 || s.Joined != "auto" {
		return len(p.views) > 1 && s.Joined == "on"
	}
	return joinable(len(p.all), featureCount(p.views), s.Rules) && len(p.completeRows()) >= fewestComplete
}

// joinable reports whether a joined base over d features is affordable.
func joinable(rows, d, rules int) bool {
	return min(rows, max(rules, fewestRules)*(d+1)) <= mostJoinedColumns
}

// weighEvidence predicts each labelled row from the others, as the first fit
// would. The outcomes calibrate the confidence. If onTrial, they also decide
// whether the last base, the joined one, stays.
func (s *solver) weighEvidence(onTrial bool) error {
	if s.Start == "random" && !onTrial {
		return nil // a ridge fit says nothing about a fit that starts elsewhere
	}
	rows := sample(s.labelled, evidenceRows)
	outputs := make([]blas.Matrix, len(s.bases))
	for v, b := range s.bases {
		var err error
		if outputs[v], err = b.leftOut(rows); err != nil {
			return err
		}
	}
	voted := s.voteOn(rows, outputs)
	if onTrial {
		views := len(s.bases) - 1
		without, needed := s.voteOn(rows, outputs[:views]), float64(clearGain)
		if len(s.labels) <= cheapRows {
			needed = -clearGain
		}
		if gain(s.losses(voted, rows), s.losses(without, rows)) < needed {
			s.bases[views] = nil
			s.bases, s.Bases, voted = s.bases[:views], s.Bases[:views], without
		}
	}
	if s.Start == "random" {
		return nil
	}
	for at, i := range rows {
		if s.classSize[s.labels[i]] > 1 { // or else leaving it out removes its class
			top := argmax(blas.Row(voted, at))
			s.heldOut = append(s.heldOut, outcome{margin(blas.Row(voted, at), top), top == s.labels[i]})
		}
	}
	return nil
}

// leftOut returns the base's leave-one-out outputs for some labelled rows.
func (b *ruleBase) leftOut(rows []int32) (blas.Matrix, error) {
	root := func(i int32) float64 { return math.Sqrt(b.w2[i]) }
	y := blas.New(len(rows), b.y.Cols)
	for at, i := range rows {
		blas.Row(y, at)[b.labels[i]] = root(i)
	}
	outputs, err := b.newRegression(b.q.explicit(rows, root), y).leaveOneOut(b.lambda() * float64(len(b.bases)))
	if err != nil {
		return outputs, err
	}
	for at, i := range rows {
		scale(blas.Row(outputs, at), 1/root(i))
	}
	return outputs, nil
}

// voteOn averages the outputs of the first bases for the given rows.
func (s *solver) voteOn(rows []int32, outputs []blas.Matrix) blas.Matrix {
	voted := blas.New(len(rows), s.y.Cols)
	for at, i := range rows {
		weight := 0.0
		for v, f := range outputs {
			weight += s.bases[v].w2[i]
			blas.Axpy(s.bases[v].w2[i], blas.Row(f, at), blas.Row(voted, at))
		}
		scale(blas.Row(voted, at), 1/weight)
	}
	return voted
}
