package layout

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// draft is a layout while it is being decided.
type draft struct {
	*Layout
	parts   []part   // the tables and blocks that hold views, in the order of the views
	ignored *Table   // the labels file, if it is not to be read
	spent   []string // the names of the columns of tables before they were pivoted or turned
}

// part is a table or a block.
type part struct {
	table *Table
	block *Block
}

// Decide lays out the sources of a data set. It leaves set as it is.
func Decide(ctx context.Context, set *source.Set) (*Layout, error) {
	d := newDraft(set)
	if err := d.reconsiderCommas(ctx); err != nil {
		return nil, err
	}
	h := shaper{d}
	if err := h.reshape(ctx); err != nil {
		return nil, err
	}
	earlier := slices.Clone(d.Log.Warnings)
	if err := d.survey(ctx); err != nil {
		return nil, err
	}
	if changes := d.reconsiderHeaders(ctx); len(changes) > 0 {
		d.Log.Warnings, d.Views = append(earlier, changes...), nil
		if err := d.survey(ctx); err != nil {
			return nil, err
		}
	}
	d.HeadersInDoubt = d.allInDoubt()
	return d.Layout, d.findGroupArrays()
}

func newDraft(set *source.Set) *draft {
	d := &draft{Layout: &Layout{Origin: set.Origin}}
	for _, s := range set.Tables {
		d.Tables = append(d.Tables, &Table{Table: *s})
	}
	for _, p := range set.Parts {
		if p.Block == nil {
			d.parts = append(d.parts, part{table: d.Tables[slices.Index(set.Tables, p.Table)]})
			continue
		}
		b := &Block{Block: p.Block}
		if b.IDs != nil {
			b.IDTable = d.Tables[slices.Index(set.Tables, b.IDs)]
		}
		d.Blocks, d.parts = append(d.Blocks, b), append(d.parts, part{block: b})
	}
	if set.Ignored != nil {
		d.ignored = &Table{Table: *set.Ignored}
	}
	return d
}

// survey decides the use of every column, and counts the rows.
func (d *draft) survey(ctx context.Context) error {
	if err := d.assignColumns(ctx); err != nil {
		return err
	}
	return d.countRows(ctx)
}

// assignColumns decides which columns are dropped, ids, labels and features, and adds the views.
func (d *draft) assignColumns(ctx context.Context) error {
	if len(d.parts) == 0 {
		return errors.New("no file is left to read as a view: " + message.List(d.Log.Warnings))
	}
	if err := d.markColumns(); err != nil {
		return err
	}
	if err := (&idFinder{d.Origin, d.Tables}).chooseIDColumns(ctx, d.tables()); err != nil {
		return err
	}
	for _, g := range d.Groups {
		for _, c := range g.Columns {
			c.dropped[c.J] = true
		}
	}
	if err := d.chooseLabelColumn(); err != nil {
		return err
	}
	for _, part := range d.parts {
		var err error
		if part.block != nil {
			err = d.addArrayView(part.block)
		} else {
			err = d.addTableViews(ctx, part.table)
		}
		if err != nil {
			return err
		}
	}
	if len(d.Views) == 0 {
		return fmt.Errorf("%s has no features besides its subjects and batches", message.List(d.Files))
	}
	return nil
}

// tables returns the tables and, if it is ignored, the labels file.
func (d *draft) tables() []*Table {
	if d.ignored == nil {
		return d.Tables
	}
	return append(slices.Clip(d.Tables), d.ignored)
}

// countRows scans the tables, several at a time.
func (d *draft) countRows(ctx context.Context) error {
	errs := make([]error, len(d.Tables))
	err := parallel.For(ctx, d.Options.Threads, len(d.Tables), 1, func(_, i, _ int) {
		s, rowBytes := d.Tables[i], 0
		for _, v := range s.Views {
			rowBytes += d.LeastRowBytes(d.Views[v.View])
		}
		s.Extent, errs[i] = s.Count(ctx, s.ID, rowBytes, d.Options.MaxBytes)
	})
	return cmp.Or(append(errs, err)...)
}
