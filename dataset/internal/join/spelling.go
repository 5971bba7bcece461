package join

import (
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
)

// This file matches ids that R has respelled.

// isFromR reports whether all ids are as R would spell them, and some show its marks.
func isFromR(ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool { return strings.HasPrefix(id, "X") || strings.Contains(id, ".") }) &&
		!slices.ContainsFunc(ids, func(id string) bool { return spelling.ByR(id) != id })
}

// restoreSpelling gives the ids of tables that went through R the spelling of
// the other tables, where only one of their ids can be meant.
func (m *matcher) restoreSpelling(tables []keyed) {
	var fromR, others []keyed
	for _, t := range tables {
		if isFromR(t.ids) {
			fromR = append(fromR, t)
		} else {
			others = append(others, t)
		}
	}
	if len(fromR) == 0 {
		return
	}
	meant := map[string]string{} // empty if several ids are spelled alike
	for _, t := range others {
		for _, id := range t.ids {
			spelled := spelling.Loose(id)
			if earlier, seen := meant[spelled]; seen && spelling.Key(earlier) != spelling.Key(id) {
				id = ""
			}
			meant[spelled] = id
		}
	}
	for _, t := range fromR {
		n, spelled, restored := 0, "", ""
		for i, id := range t.ids {
			if original := meant[spelling.Loose(id)]; original != "" && original != id {
				if n++; n == 1 {
					spelled, restored = id, original
				}
				t.ids[i] = original
			}
		}
		if n > 0 {
			m.Log.Warn("%s: ids that are spelled as R writes names were matched with those of the other files (%d), such as %.60q with %.60q", t.Path, n, spelled, restored)
		}
	}
}
