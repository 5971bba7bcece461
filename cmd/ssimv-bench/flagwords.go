package main

import "regexp"

// flagWords lists the library's words for what a user can change, and how the command
// line says the same. The library names no flags, since its other callers have none.
var flagWords = []struct {
	library *regexp.Regexp
	flags   string
}{
	{regexp.MustCompile(`the setting "(prior|rules)"`), "$0 (--$1)"},
	{regexp.MustCompile(`give the setting "trees" the value "values"`), "give --trees values"},
	{regexp.MustCompile(`the subjects option`), "--subject COLUMN"},
	{regexp.MustCompile(`the batches option`), "--batch COLUMN"},
	{regexp.MustCompile(`by replacing (\S+) with NaN`), "with --na=$1"},
}

// withFlags returns the library's warnings, with the flags that they call for.
func withFlags(warnings []string) (reworded []string) {
	for _, warning := range warnings {
		for _, words := range flagWords {
			warning = words.library.ReplaceAllString(warning, words.flags)
		}
		reworded = append(reworded, warning)
	}
	return reworded
}
