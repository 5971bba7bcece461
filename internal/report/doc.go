// Package report presents a fit to people: as one self-contained HTML page,
// and its rules as text.
package report
