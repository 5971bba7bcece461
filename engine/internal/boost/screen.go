package boost

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// MostValues is the most features that the trees read. A split tries only a few at
	// random, so among thousands it would seldom meet the one that matters.
	MostValues = 512
	// chanceAbsence is the chance that the trees are offered any missing view or cell when
	// all go missing at random.
	chanceAbsence = 0.01
)

// A candidate is an input, and how well it tells the classes apart on its own.
type candidate struct {
	Input
	// score is the number of rows times the share of the input's variance that lies between
	// classes. It is about χ² with C − 1 degrees of freedom if the input is noise.
	score float64
}

// screen returns the inputs that are worth trying on some labelled rows: the features that
// best tell the classes apart, and if absence is true, the missing views and cells that clearly do.
func screen(views preprocess.Views, labels *preprocess.Labels, rows []int32, absence bool) (inputs []Input) {
	var values, missing []candidate
	for v := range views {
		ofValues, ofMissing := candidates(views, v, labels, rows)
		values, missing = append(values, ofValues...), append(missing, ofMissing...)
	}
	slices.SortFunc(values, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.score, a.score), a.View-b.View, a.Column-b.Column)
	})
	for _, c := range values[:min(len(values), MostValues)] {
		inputs = append(inputs, c.Input)
	}
	if !absence {
		return inputs
	}
	noise := distuv.ChiSquared{K: float64(labels.Classes() - 1)}
	for _, c := range missing {
		if noise.Survival(c.score) < chanceAbsence/float64(len(missing)) {
			inputs = append(inputs, c.Input)
		}
	}
	return inputs
}

// candidates scores the inputs of one view that vary on the rows.
func candidates(views preprocess.Views, v int, labels *preprocess.Labels, rows []int32) (values, missing []candidate) {
	view, classes := views[v], labels.Classes()
	ofValues, ofBlanks, ofAbsence := newMoments(classes, view.Width()+1), newMoments(classes, view.Width()+1), newMoments(classes, 2)
	var space compute.Buffer
	for at, i := range rows {
		class := labels.Class[i]
		if ofAbsence.add(class, 0, 1); !view.Has(i) {
			ofAbsence.add(class, 1, 1)
			continue
		}
		ofBlanks.add(class, 0, 1)
		for j, z := range views[v:v+1].Design(&space, rows[at:at+1], nil).Cells(0) {
			if ofValues.add(class, j, z); view.IsGap(z) {
				ofBlanks.add(class, j, 1)
			}
		}
	}
	missing = slices.Concat(ofAbsence.candidates(Absent, v), ofBlanks.distinct(ofBlanks.candidates(Blank, v)))
	return ofValues.candidates(Value, v), missing
}

// moments holds the sums of some columns by class, and their squares. Column 0 is 1 in
// every row, so its sums count the rows.
type moments struct {
	sums    blas.Matrix
	squares []float64
}

func newMoments(classes, columns int) *moments {
	return &moments{blas.New(classes, columns), make([]float64, columns)}
}

func (m *moments) add(class, column int, x float64) {
	m.sums.Data[class*m.sums.Stride+column] += x
	m.squares[column] += x * x
}

// candidates scores the columns that vary.
func (m *moments) candidates(kind Kind, view int) (found []candidate) {
	const rounding = 1e-9
	rows := m.squares[0]
	for j := 1; j < len(m.squares) && rows > 0; j++ {
		total, between := 0.0, 0.0
		for c := range m.sums.Rows {
			sums := blas.Row(m.sums, c)
			total, between = total+sums[j], between+sums[j]*sums[j]/max(sums[0], 1)
		}
		offset := total * total / rows
		if variance := m.squares[j] - offset; variance > rounding*m.squares[j] {
			found = append(found, candidate{Input{kind, view, j - 1}, rows * max(between-offset, 0) / variance})
		}
	}
	return found
}

// distinct keeps one of the candidates whose sums agree in every class, as those of cells that
// go missing together do. Otherwise they would crowd out the other inputs.
func (m *moments) distinct(candidates []candidate) (kept []candidate) {
	seen, sums := make(map[string]bool), make([]float64, m.sums.Rows)
	for _, c := range candidates {
		for class := range sums {
			sums[class] = blas.Row(m.sums, class)[c.Column+1]
		}
		if key := fmt.Sprint(sums); !seen[key] {
			seen[key], kept = true, append(kept, c)
		}
	}
	return kept
}
