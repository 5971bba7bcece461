package join

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file reads the variables of an archive that have a value per row.

// ReadVariables applies the mask of an archive, and reads its ids, subjects and batches.
func (r *Rows) ReadVariables(ctx context.Context) error {
	if r.Archive == nil {
		return nil
	}
	if err := r.applyMask(ctx, r.Archive); err != nil {
		return err
	}
	if err := r.readArrayIDs(ctx, r.Archive); err != nil {
		return err
	}
	return r.readGroupVariables(ctx, r.Archive)
}

// readArrayIDs reads the variable that identifies the samples, if there is one.
func (r *Rows) readArrayIDs(ctx context.Context, ar *source.Archive) (err error) {
	fits := func(a *array.Array) bool { return a.IsVectorOf(r.N) }
	found := ar.Where(func(a *array.Array) bool {
		return table.IsIDName(a.BaseName()) && fits(a) && a.Name != r.Options.Subject && a.Name != r.Options.Batch
	})
	if r.Options.ID != "" && r.Options.ID != request.None {
		a, err := ar.LookUp("--id", r.Options.ID)
		if err != nil {
			return err
		}
		if found = []*array.Array{a}; !fits(a) {
			return fmt.Errorf("%s: --id: %s is not a vector of %d numbers or texts", ar.Path, a, r.N)
		}
	}
	if err := r.checkUnnamedIDs(ctx, ar, ar.Where(fits)); err != nil || len(found) == 0 || r.Options.ID == request.None {
		return err
	}
	if r.IDTable != nil {
		return fmt.Errorf("%s and %s both have ids, but only tables are joined by id; give --id none to match rows by their order", ar.Path, r.IDTable.Path)
	}
	r.IDName = found[0].BaseName()
	if r.IDs, err = found[0].AsTexts(ctx); err != nil {
		return fmt.Errorf("%s: %w", found[0].In(ar.Path), err)
	}
	r.IDs, err = r.DecodeTexts(r.IDs, found[0], ar.Path)
	return err
}

// checkUnnamedIDs refuses to match a table of labels with an archive by order if
// a variable there has the table's ids in another.
func (r *Rows) checkUnnamedIDs(ctx context.Context, ar *source.Archive, vectors []*array.Array) error {
	s := r.LabelTable()
	if s == nil || s.Width == 1 || r.Options.ID == request.None {
		return nil
	}
	for j := range s.Width {
		if j == s.Label || !s.MayHoldIDs(j) || s.CountsRows(j) {
			continue
		}
		ids, err := layout.ReadIDSet(ctx, layout.Column{Table: s.Table, J: j})
		if err != nil {
			return err
		}
		for _, a := range vectors {
			// A vector that cannot be read as texts holds no ids.
			if texts, _ := a.AsTexts(ctx); 2*ids.Count(texts) > r.N && !slices.Equal(texts, ids.List) {
				return fmt.Errorf("%s has the ids of %v in another order, but only tables are joined by id; put the labels in its order, or give --id none to match rows as they are", a.In(ar.Path), ids.Of)
			}
		}
	}
	return nil
}

// readGroupVariables reads the variables of an archive that hold groups.
func (r *Rows) readGroupVariables(ctx context.Context, ar *source.Archive) (err error) {
	for k := range r.Groups {
		g := &r.Groups[k]
		if g.Variable == nil {
			continue
		}
		if !g.Variable.IsVectorOf(r.N) {
			return fmt.Errorf("%s: %s: %s is not a vector of %d numbers or texts", ar.Path, g.Flag, g.Variable, r.N)
		}
		if g.Texts, err = g.Variable.AsTexts(ctx); err != nil {
			return fmt.Errorf("%s: %w", g.Variable.In(ar.Path), err)
		}
		if g.Texts, err = r.DecodeTexts(g.Texts, g.Variable, ar.Path); err != nil {
			return err
		}
	}
	return nil
}
