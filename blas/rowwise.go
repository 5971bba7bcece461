package blas

// Kron sets each row of dst to the Kronecker product of the same rows of a and
// b: dst[i, j·b.Cols+k] = a[i, j]·b[i, k].
func Kron(dst, a, b Matrix) {
	for i := range dst.Rows {
		out, right := Row(dst, i), Row(b, i)
		for j, x := range Row(a, i) {
			part := out[j*len(right):][:len(right)]
			for k, y := range right {
				part[k] = x * y
			}
		}
	}
}

// Blend sets each row of dst to a weighted sum of the pieces of the same row of
// t: dst[i, c] = Σₖ w[i, k]·t[i, k·dst.Cols+c]. It is the adjoint of [Kron].
func Blend(dst, w, t Matrix) {
	for i := range dst.Rows {
		out, pieces := Row(dst, i), Row(t, i)
		clear(out)
		for k, x := range Row(w, i) {
			for c, y := range pieces[k*len(out):][:len(out)] {
				out[c] += x * y
			}
		}
	}
}
