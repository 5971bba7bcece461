package layout

import (
	"fmt"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds the column that holds the labels.

func (s *Table) namedAsLabels(j int) bool { return table.IsLabelName(s.Name(j)) }

// chooseLabelColumn finds the labels in the labels file or, without one, among the views.
func (d *draft) chooseLabelColumn() error {
	if n := len(d.Tables); n > 0 && d.Tables[n-1].IsLabels() {
		if d.Options.IgnoreLabels {
			return nil
		}
		return d.Tables[n-1].chooseOwnLabels(d.Options.LabelColumn)
	}
	if d.LabelArray != nil || d.ignored != nil {
		return nil
	}
	var found []string
	for _, s := range d.Tables {
		for _, j := range s.labelCandidates(d.Options.LabelColumn, d.Wide) {
			if found = append(found, s.Path+" "+s.Describe(j)); d.Options.IgnoreLabels {
				s.dropped[j] = true
			} else {
				s.Label = j
			}
		}
	}
	switch {
	case d.Options.IgnoreLabels:
	case len(found) > 1:
		return fmt.Errorf("the labels could be in %s; name one with --label-column or --labels", message.List(found))
	case len(found) == 0 && d.Options.LabelColumn != "":
		return fmt.Errorf("the labels %q are neither a file nor a column of %s", d.Options.LabelColumn, message.List(d.Files))
	case len(found) == 1 && d.Options.LabelColumn == "":
		d.Log.Warn("the labels were read from %s", found[0])
	}
	return nil
}

func (s *Table) labelCandidates(given string, wide bool) []int {
	if given != "" {
		j := s.Find(given)
		return s.free(func(k int) bool { return k == j })
	}
	named := s.free(s.namedAsLabels)
	if y := s.Find("y"); len(named) == 0 && wide && s.Find("x") == table.NoColumn && s.Width > 1 {
		return s.free(func(j int) bool { return j == y && !spelling.HasFractions(s.Column(y)) })
	}
	return named
}

// chooseOwnLabels finds the column of labels in a labels file.
func (s *Table) chooseOwnLabels(given string) error {
	candidates := s.free(func(int) bool { return true })
	if given != "" || len(candidates) > 1 {
		candidates = s.labelCandidates(given, false)
	}
	switch {
	case len(candidates) == 1:
		s.Label = candidates[0]
		return nil
	case given != "":
		return fmt.Errorf("%s: --label-column %q is not a column that can hold labels; %s", s.Path, given, s.describeColumns())
	}
	return fmt.Errorf("%s: cannot tell which column holds the labels; %s; name it with --label-column, and any id with --id", s.Path, s.describeColumns())
}
