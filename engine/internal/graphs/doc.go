// Package graphs links rows to their neighbours.
//
// [Searcher.FusedGraph] is the default loop's one graph, from the views that two rows share.
//
// The rest serves the paper's loop. [Prepare] finds the donors of each view's missing rows.
// A [Neighbourhood] gives the graph of a view, a [Subset] that of its unlabelled rows, and
// [Labels] is the graph of the pseudo labels.
//
// docs/neighbours.md describes the searches.
package graphs
