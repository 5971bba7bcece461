// Package message collects warnings, and words the lists in warnings and errors.
package message

import (
	"fmt"
	"slices"
	"strings"
)

// Log holds the warnings of one load, in the order in which they arose.
type Log struct{ Warnings []string }

// Warn adds a warning. It has the arguments of fmt.Sprintf.
func (l *Log) Warn(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

// Listed is the most items that a message lists.
const Listed = 8

// List joins the first few items for a message.
func List(items []string) string {
	if len(items) > Listed {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:Listed], ", "), len(items)-Listed)
	}
	return strings.Join(items, ", ")
}

// Quoted is List for users' text.
func Quoted(items []string) string {
	items = slices.Clone(items)
	for i := range min(len(items), Listed) {
		items[i] = fmt.Sprintf("%.60q", items[i])
	}
	return List(items)
}
