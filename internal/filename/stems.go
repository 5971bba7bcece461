package filename

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// maxStemBytes keeps a file's name within the usual 255 bytes.
const maxStemBytes = 200

// systemName matches the devices of Windows, hidden files and Excel's locks.
var systemName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|^[.~]`)

// Stems returns a stem for each view's file. It is the view's name, unless some
// system would refuse that or confuse it with another, or it might not be read
// as a view.
func Stems(views []string) []string {
	var legal, numbered, stems []string
	for v, name := range views {
		legal, numbered = append(legal, strings.Map(legalRune, name)), append(numbered, "view"+strconv.Itoa(v+1))
	}
	originals := slices.Concat(legal, numbered)
	for v, stem := range legal {
		if stem == "" || len(stem) > maxStemBytes || systemName.MatchString(stem) || RoleOf(stem) != View || IsCopy(stem, originals) {
			stem = numbered[v]
		}
		for has(stems, stem) || stem != views[v] && has(views, stem) {
			stem += "_"
		}
		stems = append(stems, stem)
	}
	return stems
}

func legalRune(r rune) rune {
	if unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
		return '_'
	}
	return r
}

func has(stems []string, stem string) bool {
	return slices.ContainsFunc(stems, func(other string) bool { return strings.EqualFold(stem, other) })
}
