// Package scan holds the kernels and memory layouts of the neighbour searches.
//
// A [Panel] stores the points of a cell as 16-bit codes, and a [Tile] compares
// a few queries with them within a proven margin. [DistanceStrip] measures a
// leaf of the tree in float64.
//
// The kernels follow the same back end as package blas, and go generate ./blas
// writes their assembly too.
package scan
