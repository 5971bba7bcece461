// Package report presents a model to people: its rules and predictions as text,
// and a whole fit as one self-contained HTML page.
//
// Every list is cut to a stated length, so the output stays small however large
// the data is. Names reach neither a terminal nor a browser as anything but text.
package report
