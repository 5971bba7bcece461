package engine

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// blockValues is the size of the widest scratch matrix of a block of rows. It
// keeps a block within the L2 cache.
const blockValues = 1 << 15

// outlierFactor is how many times more remote from the rules than the mean a
// row must be to count as an outlier.
const outlierFactor = 4

// blockRows returns how many rows of the given width make a block.
func blockRows(width int) int { return min(max(blockValues/width, 48), 192) }

// features stands for the N × K(d+1) fuzzy feature matrix Q of one rule base,
// which is never formed. An observed row is [1, z] ⊗ μ. An imputed row is the
// mean of its donors' rows plus a correction of rank C, shift·directions.
//
// With this order of columns, the K(d+1) × C consequents P are also a
// (d+1) × KC matrix, and the outputs of all rules are one product with it.
type features struct {
	*crew
	views []*view // one, or all for the joined base
	// own is the view whose lost rows are imputed here. It is nil for the joined
	// base, which takes its donors' means as observed.
	own            *view
	observed, lost []int32
	antecedents    *fuzzy.Antecedents
	inputs         int         // d + 1
	mu             blas.Matrix // observed × K
	reach          float64     // how remote from the rules an observed row can be
	outlier        []bool      // per observed row
	shift          blas.Matrix // lost × C; no rows before the first imputation
	directions     blas.Matrix // C × K(d+1)
	spare          *buffer     // N×C scratch shared by all bases
}

// newFeatures fires the rules on every observed row.
func (c *crew) newFeatures(views []*view, all []int32, antecedents *fuzzy.Antecedents, spare *buffer) *features {
	q := &features{crew: c, views: views, observed: all, antecedents: antecedents, inputs: featureCount(views) + 1, spare: spare}
	if len(views) == 1 {
		q.own, q.observed, q.lost = views[0], views[0].observed, views[0].lost
	}
	q.mu = blas.New(len(q.observed), antecedents.Rules())
	remote := spare.slice(len(q.observed))
	c.fire(q.mu, remote, antecedents, views, q.observed)
	q.outlier = make([]bool, len(remote))
	far := outlierFactor * sum(remote) / float64(len(remote))
	for at, r := range remote {
		q.reach, q.outlier[at] = max(q.reach, r), r > far
	}
	return q
}

// fire evaluates the antecedents on the given rows.
func (c *crew) fire(mu blas.Matrix, remote []float64, antecedents *fuzzy.Antecedents, views []*view, rows []int32) {
	d := featureCount(views)
	c.each(len(rows), blockRows(d), func(desk *desk, lo, hi int) {
		z := desk.inputs.matrix(hi-lo, d)
		load(z, views, rows[lo:hi])
		antecedents.Fire(blas.Rows(mu, lo, hi), remote[lo:hi], z, desk.work.slice(len(z.Data)))
	})
}

// width returns K(d+1).
func (q *features) width() int { return q.inputs * q.mu.Cols }

// place returns the index of a row in observed, or len(observed) plus its index
// in lost.
func (q *features) place(row int32) int {
	if q.own == nil {
		return int(row)
	}
	return int(q.own.slot[row])
}

// extended returns the rows [1, z] in d's scratch space.
func extended(d *desk, views []*view, rows []int32) blas.Matrix {
	x := d.inputs.matrix(len(rows), featureCount(views)+1)
	for at := range rows {
		x.Data[at*x.Stride] = 1
	}
	load(columnsFrom(x, 1), views, rows)
	return x
}

// evaluate sets the n×C matrix f to the outputs of rules with consequents p, on
// rows with extended inputs x and firing strengths mu.
func evaluate(d *desk, f, x, mu, p blas.Matrix) {
	byRule := d.wide.matrix(x.Rows, mu.Cols*p.Cols)
	blas.Gemm(false, false, 1, x, shape(p.Data, x.Cols, byRule.Cols), 0, byRule)
	blas.Blend(f, mu, byRule)
}

// mul sets the N×C matrix f to Q·p.
func (q *features) mul(f, p blas.Matrix) {
	seen := q.spare.matrix(len(q.observed), p.Cols)
	q.each(len(q.observed), blockRows(max(q.inputs, q.mu.Cols*p.Cols)), func(d *desk, lo, hi int) {
		evaluate(d, blas.Rows(seen, lo, hi), extended(d, q.views, q.observed[lo:hi]), blas.Rows(q.mu, lo, hi), p)
		scatter(f, q.observed[lo:hi], blas.Rows(seen, lo, hi))
	})
	var through blas.Matrix
	if q.shift.Rows > 0 {
		through = blas.New(q.directions.Rows, p.Cols)
		blas.Gemm(false, false, 1, q.directions, p, 0, through)
	}
	q.each(len(q.lost), blockRows(p.Cols), func(d *desk, lo, hi int) {
		out := d.narrow.matrix(hi-lo, p.Cols)
		if clear(out.Data); q.shift.Rows > 0 {
			blas.Gemm(false, false, 1, blas.Rows(q.shift, lo, hi), through, 0, out)
		}
		q.own.donors.from.addTo(out, lo, hi, seen)
		scatter(f, q.lost[lo:hi], out)
	})
}

func scatter(dst blas.Matrix, rows []int32, src blas.Matrix) {
	for at, i := range rows {
		copy(blas.Row(dst, int(i)), blas.Row(src, at))
	}
}

// sumGrain cuts n rows into few enough chunks that their partial sums, of the
// given size, cost little to clear and add up.
func sumGrain(n, size int) int {
	const partialValues = 1 << 17
	chunks := min(max(partialValues/size, 8), 64)
	return max(96, (n+chunks-1)/chunks)
}

// mulT sets the K(d+1) × C matrix dst to Qᵀ·g.
func (q *features) mulT(dst, g blas.Matrix) {
	lost := q.spare.matrix(len(q.lost), g.Cols)
	q.gather(lost, g, q.lost)
	byRule := q.mu.Cols * g.Cols
	block := blockRows(max(q.inputs, byRule))
	q.sum(dst.Data, len(q.observed), sumGrain(len(q.observed), len(dst.Data)), func(d *desk, first, last int, acc []float64) {
		for lo := first; lo < last && q.ctx.Err() == nil; lo += block {
			hi := min(lo+block, last)
			seen, wide := d.narrow.matrix(hi-lo, g.Cols), d.wide.matrix(hi-lo, byRule)
			for at, i := range q.observed[lo:hi] {
				copy(blas.Row(seen, at), blas.Row(g, int(i)))
			}
			if len(q.lost) > 0 {
				q.own.donors.to.addTo(seen, lo, hi, lost)
			}
			blas.Kron(wide, blas.Rows(q.mu, lo, hi), seen)
			blas.Gemm(true, false, 1, extended(d, q.views, q.observed[lo:hi]), wide, 1, shape(acc, q.inputs, byRule))
		}
	})
	if q.shift.Rows > 0 {
		through := blas.New(q.shift.Cols, g.Cols)
		_ = blas.Mul(q.ctx, q.threads, true, false, through, q.shift, lost) // fails only if cancelled
		blas.Gemm(true, false, 1, q.directions, through, 1, dst)
	}
}

// expand writes the given rows of Q to dst.
func (q *features) expand(d *desk, dst blas.Matrix, rows []int32) {
	observedRow := func(dst blas.Matrix, place int) {
		blas.Kron(dst, extended(d, q.views, q.observed[place:place+1]), blas.Rows(q.mu, place, place+1))
	}
	for at, i := range rows {
		out, place := blas.Rows(dst, at, at+1), q.place(i)
		if place < len(q.observed) {
			observedRow(out, place)
			continue
		}
		m, from, donor := place-len(q.observed), &q.own.donors.from, d.work.matrix(1, dst.Cols)
		clear(blas.Row(out, 0))
		for e := from.start[m]; e < from.start[m+1]; e++ {
			observedRow(donor, from.column[e])
			blas.Axpy(from.weight[e], donor.Data, blas.Row(out, 0))
		}
		if q.shift.Rows > 0 {
			for c, amount := range blas.Row(q.shift, m) {
				blas.Axpy(amount, blas.Row(q.directions, c), blas.Row(out, 0))
			}
		}
	}
}

// explicit returns the given rows of Q, each times root(row) unless root is nil.
func (q *features) explicit(rows []int32, root func(row int32) float64) blas.Matrix {
	dst := blas.New(len(rows), q.width())
	q.each(len(rows), blockRows(dst.Cols), func(d *desk, lo, hi int) {
		q.expandScaled(d, blas.Rows(dst, lo, hi), rows[lo:hi], root)
	})
	return dst
}

func (q *features) expandScaled(d *desk, dst blas.Matrix, rows []int32, root func(row int32) float64) {
	q.expand(d, dst, rows)
	if root != nil {
		for at, i := range rows {
			scale(blas.Row(dst, at), root(i))
		}
	}
}

// imputedInputs returns the scaled features of some lost rows as they now stand.
// Firing strengths sum to 1, so a row of Q summed over its rules is [1, z].
func (q *features) imputedInputs(space *buffer, rows []int32) blas.Matrix {
	z := q.collectIn(space, q.views, rows)
	if q.shift.Rows == 0 {
		return z
	}
	summed := blas.New(q.directions.Rows, z.Cols)
	for c := range summed.Rows {
		for at, v := range blas.Row(q.directions, c)[q.mu.Cols:] {
			blas.Row(summed, c)[at/q.mu.Cols] += v
		}
	}
	q.each(z.Rows, rowGrain, func(d *desk, lo, hi int) {
		shift := d.narrow.matrix(hi-lo, q.shift.Cols)
		for at, i := range rows[lo:hi] {
			copy(blas.Row(shift, at), blas.Row(q.shift, q.place(i)-len(q.observed)))
		}
		blas.Gemm(false, false, 1, shift, summed, 1, blas.Rows(z, lo, hi))
	})
	return z
}
