package dataset

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// key makes 12.0, as pandas writes whole numbers beside NaN, match 12.
func key(id string) string {
	if whole, ok := strings.CutSuffix(id, ".0"); ok && strings.Trim(whole, "-0123456789") == "" {
		return whole
	}
	return id
}

// spelledByR returns what R makes of an id that has been the name of a column:
// PX.01 of PX-01, and X7 of 7.
func spelledByR(id string) string {
	if first, _ := utf8.DecodeRuneInString(id); !unicode.IsLetter(first) && first != '.' {
		id = "X" + id
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return '.'
	}, id)
}

// looseKey is the same for an id and for what pandas or R make of it.
func looseKey(id string) string {
	id = key(id)
	if digits := strings.TrimPrefix(id, "X"); digits != "" && !strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return digits
	}
	return spelledByR(id)
}

// isFromR reports whether all ids are as R would spell them, and some show its marks.
func isFromR(ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool { return strings.HasPrefix(id, "X") || strings.Contains(id, ".") }) &&
		!slices.ContainsFunc(ids, func(id string) bool { return spelledByR(id) != id })
}

// restoreSpelling gives the ids of tables that went through R the spelling of
// the other tables, where only one of their ids can be meant.
func (p *plan) restoreSpelling(tables []keyed) {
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
			spelled := looseKey(id)
			if earlier, seen := meant[spelled]; seen && key(earlier) != key(id) {
				id = ""
			}
			meant[spelled] = id
		}
	}
	for _, t := range fromR {
		n, spelled, restored := 0, "", ""
		for i, id := range t.ids {
			if original := meant[looseKey(id)]; original != "" && original != id {
				if n++; n == 1 {
					spelled, restored = id, original
				}
				t.ids[i] = original
			}
		}
		if n > 0 {
			p.warn("%s: ids that are spelled as R writes names were matched with those of the other files (%d), such as %.60q with %.60q", t.Path, n, spelled, restored)
		}
	}
}
