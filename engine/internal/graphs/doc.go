// Package graphs links rows to their neighbours. [Prepare] finds the donors of
// each view's missing rows. A [Neighbourhood] gives the graph of a view, and
// [Labels] is the graph of the pseudo labels.
package graphs
