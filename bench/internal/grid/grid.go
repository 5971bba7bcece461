// Package grid searches a grid of settings, one coordinate at a time.
package grid

import (
	"fmt"
	"slices"
	"strings"
)

// An Axis is one weight and its values, in the order in which to try them.
type Axis struct {
	Name   string
	Values []float64
}

// A Grid holds every combination of its axes' values.
type Grid []Axis

// A Setting has a value for each axis of a grid.
type Setting []float64

// First returns the setting of each axis's first value.
func (g Grid) First() Setting {
	s := make(Setting, len(g))
	for a, axis := range g {
		s[a] = axis.Values[0]
	}
	return s
}

// Sweep returns the budget in which a search from [Grid.First] tries every value once.
func (g Grid) Sweep() int {
	settings := 1
	for _, axis := range g {
		settings += len(axis.Values) - 1
	}
	return settings
}

// Describe returns a setting as "name=value name=value".
func (g Grid) Describe(s Setting) string {
	parts := make([]string, len(g))
	for a, axis := range g {
		parts[a] = fmt.Sprintf("%s=%.6g", axis.Name, s[a])
	}
	return strings.Join(parts, " ")
}

// Search returns the setting of highest score that it finds from start, and of
// equals the earliest. Each step changes one value of the best setting so far.
// The axes take turns, so that a small budget reaches them all. It stops when no
// single change gains, or when it has scored budget settings, none of them twice.
func (g Grid) Search(start Setting, budget int, score func(Setting) (float64, error)) (Setting, error) {
	best, tried := start, []Setting{start}
	top, err := score(start)
	for gained := err == nil; gained; {
		gained = false
		for _, c := range g.changes() {
			next := slices.Clone(best)
			next[c.axis] = c.value
			if len(tried) >= budget || slices.ContainsFunc(tried, func(s Setting) bool { return slices.Equal(s, next) }) {
				continue
			}
			value, err := score(next)
			if err != nil {
				return nil, fmt.Errorf("with %s: %w", g.Describe(next), err)
			}
			if tried = append(tried, next); value > top {
				best, top, gained = next, value, true
			}
		}
	}
	return best, err
}

type change struct {
	axis  int
	value float64
}

// changes lists the first value of every axis, then the second, and so on.
func (g Grid) changes() (all []change) {
	for turn := range g.Sweep() {
		for a, axis := range g {
			if turn < len(axis.Values) {
				all = append(all, change{a, axis.Values[turn]})
			}
		}
	}
	return all
}
