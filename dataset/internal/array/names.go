package array

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
)

// This file names variables.

// NamedCells returns the cells of a, named as MATLAB would index them.
func (a *Array) NamedCells() []*Array {
	for i, cell := range a.Cells {
		cell.Name = fmt.Sprintf("%s{%d}", a.Name, i+1)
	}
	return a.Cells
}

// BaseName is a variable's name without the structs around it.
func (a *Array) BaseName() string { return a.Name[strings.LastIndexByte(a.Name, '.')+1:] }

// IsNamed reports whether the base name of a, in lower case, matches a pattern.
func (a *Array) IsNamed(pattern *regexp.Regexp) bool {
	return pattern.MatchString(strings.ToLower(a.BaseName()))
}

// In names a variable and its file. The array of a .npy file has no name.
func (a *Array) In(path string) string {
	if a.Name == "" {
		return path
	}
	return path + ": " + a.Name
}

// DescribeAll lists variables for a message.
func DescribeAll(arrays []*Array) string {
	if len(arrays) == 0 {
		return "no variables"
	}
	items := make([]string, len(arrays))
	for i, a := range arrays {
		items[i] = a.String()
	}
	return message.List(items)
}
