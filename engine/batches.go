package engine

import (
	"cmp"

	"github.com/ssimv-tsk/ssimv/engine/internal/batch"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
)

// This file holds the steps of a fit that deal with batch effects.

// withoutBatchEffects returns the problem that a fit solves, and what was removed from it,
// which is nil if no batches were given. The removal depends on the labels, so p stays as it is.
func (p *Problem) withoutBatchEffects(t *task) (*Problem, *batch.Removal, error) {
	if p.options.Batches == nil {
		return p, nil, nil
	}
	var removal *batch.Removal
	if err := t.log.Run(t.pool.Ctx, trace.Scaling, func() (err error) {
		removal, err = batch.Remove(t.pool, p.data, t.labels, p.data.FromInputRows(p.options.Batches))
		return err
	}); err != nil || removal.Data == p.data {
		return p, removal, err
	}
	corrected := *p
	corrected.data, corrected.graphs, corrected.last = removal.Data, nil, nil // the last two were found in the old rows
	return &corrected, removal, nil
}

// withAlignment gives r's model what aligns new rows, and tells in r what was removed.
func (p *Problem) withAlignment(t *task, r *Result, removal *batch.Removal) (*Result, error) {
	batches := p.data.FromInputRows(p.options.Batches)
	if removal != nil && removal.Inseparable {
		batches = nil // the rules took the batches' differences for the classes'
	}
	references, err := batch.References(t.pool, p.data, t.labels, batches)
	if err := cmp.Or(t.pool.Ctx.Err(), err); err != nil {
		return nil, err
	}
	for v, reference := range references {
		if reference != nil {
			reference.Corrected = removal != nil && removal.Effects[v].Batches != nil
		}
	}
	r.Model = &Model{r.Model.core.WithReferences(references), r.Model.settings}
	if removal != nil {
		r.Alignment = r.Model.newAlignment(removal.Transforms, removal.Effects)
		warnOfBatches(t.log, removal, r.Alignment)
		r.Warnings = t.log.Warnings
	}
	return r, nil
}

func warnOfBatches(log *trace.Log, removal *batch.Removal, a *Alignment) {
	if removal.Inseparable {
		log.Warnf("class and batch are confounded: hardly a batch has labels of more than one class, so batch effects were not removed, and the rules may have learned the batches; label several classes in each batch")
		return
	}
	if removal.Confounding > 0 {
		log.Warnf("class and batch are confounded: the batch explains %.0f%% of the variance of the labels, so a batch effect can pass for a class; label each batch's rarer classes", 100*removal.Confounding)
	}
	for _, view := range a.Views {
		if !view.Examined || view.Batches > 0 {
			log.Warnf("%s", view)
		}
	}
}
