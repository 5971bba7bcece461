// Package sparsegraph builds symmetric neighbour graphs and solves the linear
// systems of their Laplacians, in time and memory linear in the edges.
//
// [Graph.Symmetrise] turns the lists of a neighbour search into a weight matrix
// S. With D the diagonal matrix of [Graph.Degrees], D − S is its Laplacian.
//
// A [System] is a diagonal minus a weighted sum of such matrices, and minus
// [Cliques] that join all rows of a group without storing their edges. The
// caller adds the degrees to the diagonal. To hold some unknowns fixed, take
// the free rows' part of that diagonal and [Graph.Restrict] the graphs to them.
//
// [CG] solves a System, or any other symmetric positive definite [Operator],
// for all columns of a right-hand side at once, so that one pass over the
// edges serves them all.
//
// Graphs and solvers keep their buffers, to be rebuilt and run again without
// allocating them anew. Results have the same bits at any thread count; a count
// of 0 means GOMAXPROCS.
package sparsegraph
