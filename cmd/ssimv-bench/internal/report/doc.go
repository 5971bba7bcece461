// Package report presents a fit as one self-contained HTML page.
//
// Every list is cut to a stated length, so the page stays small however large the
// data is. Names reach the browser as nothing but text.
package report
