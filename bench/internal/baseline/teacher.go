package baseline

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// teacherPrior is MMCL's addition to the Laplacian in Σ = (L + 0.01·I)⁻¹.
	teacherPrior = 0.01
	// commuteRidge keeps the Laplacian invertible where the weights that hold two
	// parts of a graph together have rounded to 0.
	commuteRidge = 1e-9
)

// A teacher is one view of [MMCL]. It judges how hard each row is to classify.
type teacher struct {
	weightedGraph
	inverse blas.Matrix // L⁺, the pseudo-inverse of the graph's Laplacian
}

// newTeacher finds L⁺ as (L + Π)⁻¹ − Π, where Π takes the mean over each connected part.
func (t *table) newTeacher(x blas.Matrix) (*teacher, error) {
	g, err := t.adaptiveGraph(x)
	if err != nil {
		return nil, err
	}
	v, parts := &teacher{g, blas.New(x.Rows, x.Rows)}, g.parts()
	root := v.laplacian(t.all, commuteRidge)
	addMeans(root, 1, parts)
	if err := t.invertRoot(root); err != nil {
		return nil, err
	}
	err = blas.Gram(t.ctx, t.threads, v.inverse, root)
	addMeans(v.inverse, -1, parts)
	return v, err
}

// addMeans adds sign·Π to a.
func addMeans(a blas.Matrix, sign float64, parts [][]int) {
	for _, part := range parts {
		for _, i := range part {
			row := blas.Row(a, i)
			for _, j := range part {
				row[j] += sign / float64(len(part))
			}
		}
	}
}

// parts returns the rows of each connected part of the graph.
func (g weightedGraph) parts() (parts [][]int) {
	seen := make([]bool, len(g.indptr)-1)
	for first := range seen {
		if seen[first] {
			continue
		}
		seen[first] = true
		part := []int{first}
		for at := 0; at < len(part); at++ {
			for _, j := range g.neighbours(part[at]) {
				if !seen[j] {
					seen[j], part = true, append(part, j)
				}
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// laplacian returns the listed rows and columns of L + shift·I. The list must ascend.
func (v *teacher) laplacian(rows []int, shift float64) blas.Matrix {
	l := blas.New(len(rows), len(rows))
	for at, i := range rows {
		row, weights := blas.Row(l, at), v.of(i, v.w)
		row[at] = floats.Sum(weights) + shift
		for e, j := range v.neighbours(i) {
			if column, listed := slices.BinarySearch(rows, j); listed {
				row[column] = -weights[e]
			}
		}
	}
	return l
}

// invertRoot replaces the positive definite a by the lower triangle M with a⁻¹ = MᵀM.
func (t *table) invertRoot(a blas.Matrix) error {
	if err := blas.Cholesky(t.ctx, t.threads, a); err != nil {
		return err
	}
	return blas.InvertLower(t.ctx, t.threads, a)
}

// difficulty returns the diagonal of MMCL's R for the candidates. classOf has the class of
// each known row, and −1 for the others. A row is hard if the known rows leave its value
// uncertain, or if its two nearest classes are about equally near.
func (v *teacher) difficulty(t *table, classOf, candidates []int) ([]float64, error) {
	// The covariance of the unknown rows, given the known ones, is the inverse of
	// their block of Σ⁻¹. So Σ itself is never needed.
	unknown := slices.DeleteFunc(slices.Clone(t.all), func(i int) bool { return classOf[i] >= 0 })
	root, variance := v.laplacian(unknown, teacherPrior), make([]float64, len(unknown))
	if err := t.invertRoot(root); err != nil {
		return nil, err
	}
	for at := range unknown {
		row := blas.Row(root, at)[:at+1]
		blas.MulAdd(variance[:at+1], row, row, variance[:at+1])
	}
	byClass := v.commuteTimes(classOf)
	difficulty, times := make([]float64, len(candidates)), make([]float64, len(byClass))
	for at, i := range candidates {
		place, _ := slices.BinarySearch(unknown, i)
		difficulty[at] = variance[place]
		for class := range times {
			times[class] = byClass[class][i]
		}
		if slices.Sort(times); len(times) > 1 {
			difficulty[at] += 1 / max(times[1]-times[0], negligible)
		}
	}
	return difficulty, nil
}

// commuteTimes returns, for each class that has known rows j, their mean commute time
// L⁺ᵢᵢ + L⁺ⱼⱼ − 2L⁺ᵢⱼ from each row i. It leaves out L⁺ᵢᵢ, which is the same for every class.
func (v *teacher) commuteTimes(classOf []int) (byClass [][]float64) {
	for class := range slices.Max(classOf) + 1 {
		times, members, own := make([]float64, len(classOf)), 0.0, 0.0
		for j := range classOf {
			if row := blas.Row(v.inverse, j); classOf[j] == class {
				blas.Axpy(-2, row, times)
				members, own = members+1, own+row[j]
			}
		}
		if members > 0 {
			floats.AddConst(own, times)
			byClass = append(byClass, Divide(times, members))
		}
	}
	return byClass
}
