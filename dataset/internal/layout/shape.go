package layout

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file gives a row per sample to tables that have a row per value or per feature.

// shaper replaces the tables of a draft by ones with a row per sample.
type shaper struct{ *draft }

// reshape pivots the long tables, and then turns those that have their samples in columns.
func (h *shaper) reshape(ctx context.Context) error {
	for _, s := range slices.Clone(h.Tables) {
		if s.IsLabels() {
			continue
		}
		if err := h.pivot(ctx, s); err != nil {
			return err
		}
	}
	if h.Options.Long != "" && h.Options.Long != request.None && h.long == nil {
		return fmt.Errorf("--long %q: no table in %s has all of those columns", h.Options.Long, message.List(h.Files))
	}
	var turned []*Table
	for _, s := range h.Tables {
		if s.IsLabels() || s.Pivoted {
			continue
		}
		turn, err := h.hasSamplesInColumns(ctx, s)
		if err != nil {
			return err
		}
		if turn {
			turned = append(turned, s)
		}
	}
	for _, s := range turned {
		if err := h.turn(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// derive opens a table that was made of s, and is held in memory.
func (s *Table) derive(ctx context.Context, path string, from *table.Rendition) (*Table, error) {
	opts := s.Options
	opts.From = from
	t, err := table.Open(ctx, path, opts)
	return &Table{Table: source.Table{Table: t, Options: opts, ViewName: s.ViewName}}, err
}
