package blas

// Kron sets each row of dst to the Kronecker product of the same rows of a and
// b: dst[i, j·b.Cols+k] = a[i, j]·b[i, k]. dst must not overlap them.
func Kron(dst, a, b Matrix) {
	if checkPieces(&dst, &a, &b) {
		kron(dst, a, b)
	}
}

// Blend sets each row of dst to a weighted sum of the pieces of the same row of
// t: dst[i, c] = Σₖ w[i, k]·t[i, k·dst.Cols+c]. It is the adjoint of [Kron].
// dst must not overlap w or t.
func Blend(dst, w, t Matrix) {
	if checkPieces(&t, &w, &dst) {
		blend(t, w, dst)
	}
}

// checkPieces reports whether there is work to do.
func checkPieces(wide, weight, narrow *Matrix) bool {
	checkStorage(wide)
	checkStorage(weight)
	checkStorage(narrow)
	if weight.Rows != wide.Rows || narrow.Rows != wide.Rows || wide.Cols != weight.Cols*narrow.Cols {
		panic("blas: shapes differ in a row-wise product")
	}
	return narrow.Rows > 0 && narrow.Cols > 0
}

func kronGo(wide, weight, narrow Matrix) {
	for i := range wide.Rows {
		pieces, row := Row(wide, i), Row(narrow, i)
		for k, w := range Row(weight, i) {
			piece := pieces[k*len(row):][:len(row)]
			for c, x := range row {
				piece[c] = w * x
			}
		}
	}
}

func blendGo(wide, weight, narrow Matrix) {
	for i := range wide.Rows {
		pieces, row := Row(wide, i), Row(narrow, i)
		clear(row)
		for k, w := range Row(weight, i) {
			for c, x := range pieces[k*len(row):][:len(row)] {
				row[c] += w * x
			}
		}
	}
}
