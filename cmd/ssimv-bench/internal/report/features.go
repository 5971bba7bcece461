package report

import (
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

// The page ranks features for at most this many classes. For each it shows at most
// pageRankedViews views, and pageRanked features of each.
const pageRankedClasses, pageRankedViews, pageRanked = 6, 4, 5

// ranking is what the page says about the features that matter.
type ranking struct {
	Classes []rankedClass
	// Mirrored says that there are two classes, so that one list serves for both.
	Mirrored    bool
	MoreClasses string
}

type rankedClass struct {
	Name      string
	Views     []rankedView // by their best features
	MoreViews string
}

type rankedView struct {
	Name     string
	Features []rankedFeature
}

type rankedFeature struct {
	bar
	When, Folds string
}

// newRanking returns nil if r is.
func newRanking(r *engine.Ranking, classes []string) *ranking {
	if r == nil {
		return nil
	}
	shown := &ranking{Mirrored: len(classes) == 2}
	if shown.Mirrored {
		shown.Classes = []rankedClass{newRankedClass(r, 1, classes[1])}
		return shown
	}
	for c, name := range phrase.First(classes, pageRankedClasses) {
		shown.Classes = append(shown.Classes, newRankedClass(r, c, name))
	}
	shown.MoreClasses = phrase.More(len(classes)-len(shown.Classes), "class")
	return shown
}

func newRankedClass(r *engine.Ranking, class int, name string) rankedClass {
	var views []rankedView
	var names []string
	best := 0.0
	for _, f := range r.Features {
		if f.Class != class || f.Importance <= 0 {
			continue
		}
		at := slices.Index(names, f.View)
		if at < 0 {
			at, names, views = len(names), append(names, f.View), append(views, rankedView{Name: phrase.Name(f.View)})
		}
		if best = max(best, f.Importance); len(views[at].Features) < pageRanked {
			shown := rankedFeature{bar{phrase.Name(f.Name), phrase.Percent(f.Importance), f.Importance / best}, speaksWhen(f), fmt.Sprintf("%d of %d", f.Folds, r.Folds)}
			if f.Reads == "absent" {
				shown.Label = "the whole view"
			}
			views[at].Features = append(views[at].Features, shown)
		}
	}
	shown := phrase.First(views, pageRankedViews)
	return rankedClass{phrase.ClassName(name), shown, phrase.More(len(views)-len(shown), "view")}
}

// speaksWhen says in which state a feature speaks for its class.
func speaksWhen(f engine.RankedFeature) string {
	switch {
	case f.Reads == "value" && f.Direction > 0:
		return "high"
	case f.Reads == "value":
		return "low"
	case f.Direction > 0:
		return f.Reads
	}
	return "present"
}
