package dataset

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file gives a row per sample to tables that have a row per value or per feature.

// reshape pivots the long tables, and then turns those that have their samples in columns.
func (p *plan) reshape(ctx context.Context) error {
	for _, s := range slices.Clone(p.sources) {
		if s.isLabels() {
			continue
		}
		if err := p.pivot(ctx, s); err != nil {
			return err
		}
	}
	if p.opts.Long != "" && p.opts.Long != none && p.long == nil {
		return fmt.Errorf("--long %q: no table in %s has all of those columns", p.opts.Long, list(p.files))
	}
	var turned []*source
	for _, s := range p.sources {
		if s.isLabels() || s.pivoted {
			continue
		}
		turn, err := p.hasSamplesInColumns(ctx, s)
		if err != nil {
			return err
		}
		if turn {
			turned = append(turned, s)
		}
	}
	for _, s := range turned {
		if err := p.turn(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// derive opens a table that was made of s.
func (s *source) derive(ctx context.Context, path string, from *table.Rendition) (_ *source, err error) {
	t := &source{opts: s.opts, viewName: s.viewName}
	t.opts.From = from
	if t.Table, err = table.Open(ctx, path, t.opts); err != nil {
		return nil, err
	}
	return t, nil
}
