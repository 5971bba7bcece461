package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/engine"
)

// Join adds the methods of another study, which must have scored them on the same
// splits. The solver's settings may differ, since each method keeps those of its own study.
func (r *Report) Join(other *Report) error {
	ours, err := r.splits()
	theirs, otherErr := other.splits()
	if err := cmp.Or(err, otherErr); err != nil {
		return err
	}
	if names := ours.Differences(theirs); len(names) > 0 {
		return fmt.Errorf("it differs in: %s", strings.Join(names, ", "))
	}
	for _, method := range other.Methods {
		if slices.Contains(r.Methods, method) {
			return fmt.Errorf("the method %s is in both", method)
		}
	}
	if r.Diagnostics && other.Diagnostics {
		return errors.New("both have diagnostics")
	}
	r.Methods, r.Diagnostics = slices.Concat(r.Methods, other.Methods), r.Diagnostics || other.Diagnostics
	r.MVARStart = cmp.Or(r.MVARStart, other.MVARStart)
	maps.Copy(r.repeats, other.repeats)
	return nil
}

// splits returns a header of what the plan holds besides its methods and their settings.
func (p Plan) splits() (journal.Header, error) {
	p.Methods, p.Diagnostics, p.MVARStart = nil, false, ""
	p.Settings, p.Given, p.Exact = engine.Settings{}, nil, false
	p.Sets = slices.Clone(p.Sets)
	for s := range p.Sets {
		p.Sets[s].Shares = nil
	}
	return journal.NewHeader("eval", journal.Whole, "", p)
}
