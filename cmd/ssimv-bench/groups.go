package main

import (
	"fmt"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset"
)

// This file passes the subjects and batches that were read on to the engine.

// groupNumbers numbers the distinct names from 0, in order of first appearance. An
// empty name is unknown, and gets -1. It returns nil if names is nil.
func groupNumbers(names []string) []int { return numbering{}.of(names) }

// A numbering has the numbers that names of groups have been given.
type numbering map[string]int

// of is groupNumbers for more rows. It adds the names that are new.
func (known numbering) of(names []string) []int {
	if names == nil {
		return nil
	}
	numbers := make([]int, len(names))
	for i, name := range names {
		number, seen := known[name]
		switch {
		case name == "":
			number = -1
		case !seen:
			number = len(known)
			known[strings.Clone(name)] = number
		}
		numbers[i] = number
	}
	return numbers
}

// subjectAdvice suggests --subject if a column of d looks like subjects.
func subjectAdvice(d *dataset.Data) []string {
	if d.SubjectHint == "" {
		return nil
	}
	return []string{fmt.Sprintf("%q looks like a column of subjects, each with several rows; if so, give --subject %[1]q, so that it is no feature and accuracy is judged on subjects that the fit did not see", d.SubjectHint)}
}

// summaryGroups describes the column of subjects, or that of batches, in summary.json.
type summaryGroups struct {
	Column string `json:"column"`
	// Count is the number of distinct values among the rows that were held in memory, and
	// Labelled the number of those that have a labelled row.
	Count    int `json:"count"`
	Labelled int `json:"labelled"`
}

// newSummaryGroups counts the groups that groupNumbers gave. It returns nil if there are none.
func newSummaryGroups(column string, groups, labels []int) *summaryGroups {
	if groups == nil {
		return nil
	}
	s, labelled := &summaryGroups{Column: column}, map[int]bool{}
	for i, group := range groups {
		s.Count = max(s.Count, group+1)
		if group >= 0 && labels[i] >= 0 {
			labelled[group] = true
		}
	}
	s.Labelled = len(labelled)
	return s
}
