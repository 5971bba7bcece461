// Package phrase puts rules, names and numbers into words, for text and for the report
// alike. Its results are safe to show in a terminal, but are not escaped for HTML.
package phrase
