package knn

import (
	"math"

	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// Memory estimates, from above, the peak bytes that Build and then Graph take
// on GOMAXPROCS threads for rows points of dim columns. It includes the result
// and leaves out the points themselves. A Query of as many rows takes no more.
func Memory(rows, dim, k int) int64 {
	const (
		bookkeeping  = 64      // per row: hashes, copies, orders and labels
		result       = 12      // per neighbour
		listed       = 192     // per neighbour wanted by a query in progress, as lists grow
		fixedScratch = 2 << 20 // per thread
	)
	n, d, wanted := float64(rows), float64(dim), float64(max(0, min(k, rows-1)))
	index := 3 * (d + 2) // 16-bit codes, with spare places and centres
	if dim <= treeDims {
		index = 9*d + 16
	}
	// A thread holds a group of queries with their codes, and the means of a k-means.
	scratch := fixedScratch + min(n, maxGroup)*(listed*wanted+4*d) + min(n/cellSize+4, maxBranches)*24*d
	total := n*(index+bookkeeping+result*wanted) + scratch*float64(parallel.Threads(0))
	return int64(min(total, math.MaxInt64/2))
}
