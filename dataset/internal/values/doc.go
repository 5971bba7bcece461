// Package values is the last stage of a load: it reads the values of the rows,
// whole or in batches.
//
// A [Reader] allocates the matrix of each dense view once per batch, and parses
// into it in parallel. Views that are wide and mostly zeros are read ahead and
// stored by their other cells, since only reading them tells their size.
package values
