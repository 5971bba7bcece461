// Package tabular writes small tables of results as CSV or Markdown, in which
// users' text stays text.
package tabular
