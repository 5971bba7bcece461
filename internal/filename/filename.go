package filename

import (
	"regexp"
	"strings"
)

// A Role is what a file is for.
type Role int

const (
	View Role = iota
	Labels
	// Target holds the labels if its contents look like them, and is otherwise a view.
	Target
	// Other is an output, a list of answers, or notes on the data.
	Other
)

var (
	labelsName = regexp.MustCompile(`^labels?$`)
	targetName = regexp.MustCompile(`^(y|targets?|class|gt|gnd|outcomes?|response|diagnosis)$`)
	outputName = regexp.MustCompile(`^((predictions?|imputed)([^a-z].*)?|summary|neighbou?rs|(to|next)[-_]label.*)$`)
	truthName  = regexp.MustCompile(`^((.*[^a-z])?(labels?|(ground)?truth)([^a-z].*)?|y[-_]?(true|train|test|pred|full|all)|answers?|classes)$`)
	otherName  = regexp.MustCompile(`^(readme.*|licen[cs]e|notes?|(.*[^a-z])?meta[-_]?data|codebook|masks?|splits?|folds?|(.*[^a-z])?ids?|index|requirements)$`)
	// copyName is what file managers and people make of a name for a spare copy.
	copyName = regexp.MustCompile(`^(?:copy of (.+)|(.+?)(?: ?\(\d+\)|[-_. ]+(?:copy|old|bak|backup|orig)(?: \(?\d+\)?)?))$`)
)

// RoleOf returns the role of the file with this stem.
func RoleOf(stem string) Role {
	switch stem = strings.ToLower(stem); {
	case labelsName.MatchString(stem):
		return Labels
	case targetName.MatchString(stem):
		return Target
	case outputName.MatchString(stem), truthName.MatchString(stem), otherName.MatchString(stem):
		return Other
	}
	return View
}

// IsCopy reports whether stem names a spare copy of one of others.
func IsCopy(stem string, others []string) bool {
	m := copyName.FindStringSubmatch(strings.ToLower(stem))
	return m != nil && has(others, m[1]+m[2])
}
