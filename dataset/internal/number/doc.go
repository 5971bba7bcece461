// Package number converts decimal text to float64, correctly rounded.
//
// [Scan] is the fast path. It reads a number in place, without knowing where
// the cell ends, and declines whatever it cannot round exactly. [Parse] takes
// one whole cell and accepts every decimal number. Where both answer, they
// give the same bits as strconv.ParseFloat.
package number
