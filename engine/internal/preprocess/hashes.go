package preprocess

import (
	"math"
	"math/bits"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Hashes returns a number for each of some rows. Copies of a row get the same, and other
// rows almost surely do not.
func (vs Views) Hashes(pool *compute.Pool, rows []int32) []uint64 {
	hashes := make([]uint64, len(rows))
	pool.Each(len(rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for at := lo; at < hi; at++ {
			var hash uint64
			for n, v := range vs {
				if !v.Has(rows[at]) {
					continue
				}
				hash = stir(hash, uint64(n))
				columns, values := v.stored(rows[at])
				for _, j := range columns {
					hash = stir(hash, uint64(j))
				}
				for _, z := range values {
					hash = stir(hash, math.Float64bits(z))
				}
			}
			hashes[at] = hash
		}
	})
	return hashes
}

// stir mixes a word into a hash, by folding the halves of a product with an odd constant.
func stir(hash, word uint64) uint64 {
	const golden = 0x9e3779b97f4a7c15
	high, low := bits.Mul64(hash^word+golden, golden)
	return high ^ low
}
