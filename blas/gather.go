package blas

const badIndex = "blas: index out of range in Gather"

// Gather adds the product of a CSR matrix and x to dst:
//
//	dst row i += Σ weight[e]·(x row ind[e])  for indptr[i] ≤ e < indptr[i+1].
//
// For a block of rows pass that part of indptr with all of ind and weight: the
// kernel looks ahead in ind to prefetch rows of x. dst must not overlap x.
func Gather(dst Matrix, indptr, ind []int, weight []float64, x Matrix) {
	GatherScaled(dst, 1, indptr, ind, weight, x)
}

// GatherScaled is [Gather] with every weight multiplied by alpha.
func GatherScaled(dst Matrix, alpha float64, indptr, ind []int, weight []float64, x Matrix) {
	checkStorage(&dst)
	checkStorage(&x)
	if dst.Rows == 0 {
		return
	}
	if dst.Cols != x.Cols || len(indptr) <= dst.Rows || len(weight) != len(ind) {
		panic("blas: shapes differ in Gather")
	}
	if dst.Cols > 0 && indptr[0] != indptr[dst.Rows] {
		gather(dst, alpha, indptr, ind, weight, x)
	}
}

func gatherGo(dst Matrix, alpha float64, indptr, ind []int, weight []float64, x Matrix) {
	for i := range dst.Rows {
		sum := Row(dst, i)
		for e := indptr[i]; e < indptr[i+1]; e++ {
			if uint(ind[e]) >= uint(x.Rows) {
				panic(badIndex)
			}
			w := alpha * weight[e]
			for j, v := range x.Data[ind[e]*x.Stride:][:len(sum)] {
				sum[j] += w * v
			}
		}
	}
}
