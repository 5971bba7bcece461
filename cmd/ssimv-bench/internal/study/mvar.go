package study

import (
	"encoding/json"
	"slices"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
)

const (
	mvar, mvarWeighted = "mvar", "mvar-weighted"
	authorsStart       = "authors"
)

// ChooseMVARStart gives mvar its authors' start, unless the folder has a journal that
// was begun with the weighted one. So the trials of one study never mix the two.
func (p *Plan) ChooseMVARStart(dir string) {
	// A journal that cannot be read is reported when it is opened.
	var begun Plan
	if group, err := journal.Find(dir); err == nil && json.Unmarshal(group.Study, &begun) == nil && begun.keepsWeightedStart() {
		return
	}
	if slices.Contains(p.Methods, mvar) {
		p.MVARStart = authorsStart
	}
}

func (p *Plan) keepsWeightedStart() bool {
	return p.MVARStart == "" && slices.Contains(p.Methods, mvar)
}

// benchName returns the name under which the package bench has a method of the plan.
func (p *Plan) benchName(method string) string {
	if method == mvar && p.keepsWeightedStart() {
		return mvarWeighted
	}
	return method
}

// Warnings say where a method of the plan is not what its name means in a new study.
func (p *Plan) Warnings() []string {
	if !p.keepsWeightedStart() {
		return nil
	}
	return []string{"an earlier version began this study, so all its trials of mvar keep the start that is now called " +
		mvarWeighted + "; run eval with another --out to give mvar its authors' start"}
}
