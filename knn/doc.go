// Package knn finds nearest neighbours by squared Euclidean distance.
//
// [Build] indexes the rows of a matrix. [Index.Graph] then gives each row's
// nearest other rows, and [Index.Query] the rows nearest to new points.
//
// # Methods
//
// [VPTree] is a vantage-point tree, the fastest in a few dimensions.
//
// [Exact] splits the points into cells of a few hundred by hierarchical k-means
// and stores each cell as 16-bit offsets from its centre. Queries that share a
// cell are searched together. They scan every cell whose bounding ball they can
// reach, nearest first. The scan has a proven error margin, and the few points
// that it cannot rule out are measured again in float64.
//
// [Approx] runs the same search, but skips each cell whose centre is much
// farther from the query than that of the query's own cell. How much farther is
// the least that meets the recall aim on a sample searched exactly. A second
// sample gives the recall that is reported.
//
// [Auto] chooses among them from the shape of the data and from the work that
// the sample took, never from a clock.
//
// # Duplicates and ties
//
// Equal rows are indexed and searched once. In a graph each copy takes the
// copies that follow it, in a ring. Other ties are settled by a hash of the
// query's values, so that no row becomes everybody's neighbour.
//
// Results depend on the points, the options and the blas back end, and not on
// the number of threads. docs/neighbours.md gives the costs and limits.
package knn
