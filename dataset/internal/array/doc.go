// Package array is the common form of MATLAB variables and NumPy arrays.
//
// An [Array] keeps its numbers as the file stores them, in any width, byte
// order and layout, dense or sparse. [Array.ReadRows] converts a range of rows
// to row-major float64, so a caller allocates only what it has checked.
package array
