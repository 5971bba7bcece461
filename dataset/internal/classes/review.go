package classes

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
)

// This file finds classes that may be mistakes.

const (
	// Labels that are fractions are refused as measurements if most have one row and there are
	// more than someFractions of them. A few can be real classes, such as doses.
	someFractions = 5
	// With more than manyClasses classes, most of which have one row, the labels may be ids.
	// They get a warning, and are refused if the classes outnumber a quarter of the rows.
	manyClasses = 20
	// With more than mostClasses such classes, the labels are always refused.
	mostClasses = 1000
)

// vagueLabel matches, after spelling.Fold, what studies write where they have no label.
var vagueLabel = regexp.MustCompile(`^[\[(<']*(unknown|unlabell?ed|missing|none|-*|n\.[ad]|nd|tbd|pending|indeterminate|undetermined|discrepancy|` +
	`not (available|applicable|reported|evaluated|known|provided|collected|assessed|done|specified))[\])>]*$`)

// reviewClasses warns of classes that may be mistakes.
func (e *encoder) reviewClasses(classes []string, rows map[string]int) {
	var byCase, byForm, vague, fractions, lists, broken []string
	seen := map[string]string{}
	for _, name := range classes {
		folded := spelling.Fold(name)
		if other, ok := seen[folded]; ok && strings.EqualFold(other, name) {
			byCase = append(byCase, fmt.Sprintf("%.60q and %.60q", other, name))
		} else if ok {
			byForm = append(byForm, fmt.Sprintf("%.60q and %.60q", other, name))
		}
		if vagueLabel.MatchString(folded) {
			vague = append(vague, name)
		}
		if spelling.HasFractions([]string{name}) {
			fractions = append(fractions, name)
		}
		if parts := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(";|,+&/", r) }); len(parts) > 1 && !spelling.HasFractions([]string{name}) &&
			(strings.ContainsAny(name, ";|") || slices.ContainsFunc(parts, func(part string) bool { return rows[strings.TrimSpace(part)] > 0 })) {
			lists = append(lists, name)
		}
		if strings.Contains(name, "\n") {
			broken = append(broken, name)
		}
		seen[folded] = name
	}
	path := e.path
	if len(byCase) > 0 {
		e.log.Warn("%s: classes that differ only by letter case were kept apart: %s", path, message.List(byCase))
	}
	if len(byForm) > 0 {
		e.log.Warn("%s: classes that look alike were kept apart: %s", path, message.List(byForm))
	}
	if len(vague) > 0 {
		e.log.Warn("%s: %s was read as a class; give --unknown-label if it means that the label is unknown", path, message.Quoted(vague))
	}
	if len(fractions) > 0 {
		e.log.Warn("%s: %s was read as a class; if the labels are measurements, cut them into a few ranges first", path, message.Quoted(fractions))
	}
	if len(lists) > 0 {
		e.log.Warn("%s: %s was read as one class of its own, since a row cannot have several", path, message.Quoted(lists))
	}
	if len(broken) > 0 {
		e.log.Warn("%s: a label spans several lines, so a quote may be misplaced: %s", path, message.Quoted(broken))
	}
}

// checkClasses refuses labels that cannot be classes, since most occur once. Few
// labels with one for each class are a fair use, and get a warning if there are many.
func (e *encoder) checkClasses(classes []string, rows map[string]int, total int) error {
	if i := slices.IndexFunc(classes, func(name string) bool { return strings.ContainsRune(name, '\ufffd') }); i >= 0 && e.opts.Encoding != "" {
		return fmt.Errorf("%s: the label %.60q has bytes that are not %s, so classes could be confused; correct --encoding", e.path, classes[i], e.opts.Encoding)
	}
	singles, many := 0, len(classes) > manyClasses
	for _, n := range rows {
		if n == 1 {
			singles++
		}
	}
	said := fmt.Sprintf("%s: %d of the %d classes have one row", e.path, singles, len(classes))
	switch {
	case 2*singles <= len(classes):
	case spelling.HasFractions(classes) && len(classes) > someFractions, many && 4*len(classes) > total, len(classes) > mostClasses:
		return fmt.Errorf("%s, so the labels (%s) look like ids or measurements; cut measurements into a few ranges, or name other labels with --labels or --label-column", said, message.Quoted(classes))
	case many:
		e.log.Warn("%s; check that the labels are not ids or measurements", said)
	}
	return nil
}
