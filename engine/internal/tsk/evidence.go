package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// mostJoinedColumns bounds the matrix that an automatic joined base factors.
	mostJoinedColumns = 4096
	// CheapRows is the row count up to which a joined base costs too little to
	// need evidence in its favour.
	CheapRows = 5000
)

// mayJoin reports whether to build a joined rule base.
func mayJoin(data *preprocess.Data, config Config) bool {
	if len(data.Views) == 1 || config.Joined != "auto" {
		return len(data.Views) > 1 && config.Joined == "on"
	}
	return Joinable(len(data.All), data.Views.Width(), config.Rules) && len(data.Views.Complete(data.All)) >= fewestComplete
}

// Joinable reports whether a joined base over d features is affordable.
func Joinable(rows, d, rules int) bool {
	return min(rows, max(rules, FewestRules)*(d+1)) <= mostJoinedColumns
}

// weighEvidence predicts each labelled row from the others, as the first fit
// would. If onTrial, that decides whether the last base, the joined one, stays.
// If holdOut, it sets HeldOut.
func (r *Rules) weighEvidence(pool *compute.Pool, onTrial, holdOut bool) error {
	if !onTrial && !holdOut {
		return nil
	}
	rows := compute.Sample(r.labels.Labelled, EvidenceRows)
	outputs := make([]blas.Matrix, len(r.Bases))
	for v, b := range r.Bases {
		var err error
		if outputs[v], err = b.leftOut(pool, r.labels, rows, len(r.Bases)); err != nil {
			return err
		}
	}
	voted := vote(r.Bases, rows, outputs)
	if onTrial {
		views := len(r.Bases) - 1
		without, needed := vote(r.Bases, rows, outputs[:views]), float64(clearGain)
		if len(r.labels.Class) <= CheapRows {
			needed = -clearGain
		}
		if compute.Gain(losses(voted, r.labels, rows), losses(without, r.labels, rows)) < needed {
			r.Bases[views] = nil
			r.Bases, voted = r.Bases[:views], without
		}
	}
	if holdOut {
		r.HeldOut, r.HeldOutRows = voted, rows
	}
	return nil
}

// vote averages the outputs of the first bases for the given rows.
func vote(bases []*Base, rows []int32, outputs []blas.Matrix) blas.Matrix {
	voted := blas.New(len(rows), outputs[0].Cols)
	for at, i := range rows {
		weight := 0.0
		for v, f := range outputs {
			w2 := bases[v].Q.RowWeight(i)
			weight += w2
			blas.Axpy(w2, blas.Row(f, at), blas.Row(voted, at))
		}
		compute.Scale(blas.Row(voted, at), 1/weight)
	}
	return voted
}
