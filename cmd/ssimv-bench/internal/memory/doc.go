// Package memory finds how much memory a run may use, reads and prints sizes,
// and paces the garbage collector for a few large matrices.
package memory
