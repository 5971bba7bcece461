package engine

import (
	"fmt"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
)

// This file tells of what the held-out labels could not show, or showed only in part.

// mostNamed is the most views or classes that a warning names.
const mostNamed = 8

// warnOfGrouping tells how the rows to predict differ from the labelled ones.
func warnOfGrouping(log *trace.Log, g *holdout.Grouping, views preprocess.Views) {
	if g.Copies > 0 {
		log.Warnf("%d labelled rows are copies of other labelled rows; copies were held out together, but they still count twice in the fit, so remove them if they are duplicates", g.Copies)
	}
	if g.Familiar > 0.5 {
		log.Warnf("%.0f%% of the unlabelled rows are of subjects that have labels; the fit was chosen and judged for new subjects, so its estimate is likely too low for those rows, and without the subjects option it may label them better", 100*g.Familiar)
	}
	if g.Lone {
		log.Warnf("all labels are from one subject or batch, so no held-out labels can show how the fit does on the others; the estimate takes them to be alike, and its interval was lowered to a guess's; label some rows of another")
	}
	if g.Shift.Share == 0 {
		return
	}
	names := convert(g.Shift.Views, func(v int) string { return views[v].Name })
	farther := fmt.Sprintf("about %.0f%% of the unlabelled rows lie farther from the labels than labelled rows lie from each other, in %s", 100*g.Shift.Share, named("view", "views", names))
	tell := ""
	if g.Told == 0 && !g.Lone {
		tell = "; if rows come in subjects or batches, give the subjects option or the batches option"
	}
	if g.Shift.Unmatched == 0 {
		log.Warnf("%s, as when they are of other subjects or batches, or the labels were not picked at random; the labels were held out in %d clusters to match, and the class shares were not estimated%s", farther, g.Clusters, tell)
		return
	}
	log.Warnf("%s, and no held-out labels can match that: those rows form clusters with no label, as other subjects or batches do, or a class that has no label; their accuracy is unknown, so the estimate, its interval and the confidence were lowered; label some of them%s", farther, tell)
}

// warnOfConfounding tells that the classes look different among the labels, in a fit that was
// or was not given batches.
func warnOfConfounding(log *trace.Log, batches bool) {
	remedy := "give the batches option, or label rows at random"
	if batches {
		remedy = "label rows at random"
	}
	log.Warnf("the classes look different among the labelled rows than among the rest, as when a plate, site or other batch is confounded with the class; the fit may have learned that, so the estimate may be far too high and its interval was lowered; %s", remedy)
}

// warnOfEstimate tells of what the estimate had to allow for.
func warnOfEstimate(t *task, e *holdout.Estimate) {
	if e == nil {
		return
	}
	if len(e.Unjudged) > 0 {
		names := convert(e.Unjudged, func(c int) string { return t.classes[c] })
		t.log.Warnf("no label could be held out of %s, as happens with a single label or a single subject; the accuracy there is unknown, so the estimate's interval is wider and the confidence lower; label more of those rows",
			named("class", "classes", names))
	}
	if e.Fit.Easier > 0 {
		t.log.Warnf("the labelled rows are easier to classify than the rest, as when only the clearest are picked, or the rest were measured otherwise: %.0f%% of the unlabelled rows are in more doubt than held-out ones; the estimate and its interval were lowered, and labelling some rows at random would give a better one",
			100*e.Fit.Easier)
	}
}

// named lists some names in quotes, after the word for one or for many.
func named(one, many string, names []string) string {
	quoted := convert(names[:min(len(names), mostNamed)], func(name string) string { return fmt.Sprintf("%q", name) })
	if len(names) == 1 {
		return one + " " + quoted[0]
	}
	if more := len(names) - mostNamed; more > 0 {
		quoted = append(quoted, fmt.Sprintf("%d more", more))
	}
	return many + " " + strings.Join(quoted[:len(quoted)-1], ", ") + " and " + quoted[len(quoted)-1]
}
