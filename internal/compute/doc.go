// Package compute holds what the numeric packages share: a pool of workers for
// parallel loops, reusable memory, and small operations on vectors, matrices
// and lists of rows.
package compute
