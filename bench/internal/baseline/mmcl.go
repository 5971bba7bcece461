package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
)

// These are the values in the code of MMCL's authors.
const (
	mmclFirstShare = 0.01 // g, the share of the candidates in the first lesson
	mmclEasing     = 1.1  // η, which divides γ after each lesson
	mmclDiffusion  = 0.05 // θ
)

// mmclDiffusionSteps terms of the series for (I − θP)⁻¹ leave an error below 1e-15.
const mmclDiffusionSteps = 12

// MMCL is multi-modal curriculum learning (Gong, Tao, Maybank, Liu, Kang and Yang, 2016).
// It spreads the labels over each view's neighbour graph in lessons, easy rows first.
// Each view rates the rows next to those that are known, the views agree on a lesson,
// and one step of F = Σ wᵥPᵥF labels it. β is the price of disagreement, and a higher γ
// makes the lesson after an uncertain one smaller. The grid has the values of the
// authors' code and of their article.
//
// A lesson is chosen by a simpler search than the authors', which the type panel describes.
var MMCL = Comparator{
	Grid:  grid.Grid{{Name: "beta", Values: []float64{1, 10}}, {Name: "gamma", Values: []float64{2, 3}}},
	cubic: true,
	prepare: func(t *table) (model, error) {
		m := make(mmcl, len(t.views))
		for v, z := range t.views {
			var err error
			if m[v], err = t.newTeacher(z); err != nil {
				return nil, err
			}
		}
		return m, nil
	},
}

// mmcl has the teacher of each view.
type mmcl []*teacher

// mmclFit is the state of one fit.
type mmclFit struct {
	*table
	teachers    mmcl
	f           blas.Matrix
	known       []bool  // the labelled rows, and those of past lessons
	share       float64 // g
	beta, gamma float64
}

func (m mmcl) start(t *table, s grid.Setting) *mmclFit {
	known := make([]bool, len(t.all))
	for _, i := range t.labelled {
		known[i] = true
	}
	return &mmclFit{t, m, t.oneHot(t.all), known, mmclFirstShare, s[0], s[1]}
}

func (m mmcl) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	f := m.start(t, s)
	for candidates := f.candidates(); len(candidates) > 0; candidates = f.candidates() {
		lesson, weights, err := f.teach(candidates)
		if err != nil {
			return f.f, err
		}
		f.learn(lesson, weights)
	}
	return f.diffuse(), t.ctx.Err()
}

// candidates returns the unknown rows that are next to a known one in some view.
func (m *mmclFit) candidates() []int {
	return slices.DeleteFunc(slices.Clone(m.unlabelled), func(i int) bool {
		return m.known[i] || !slices.ContainsFunc(m.teachers, func(v *teacher) bool {
			return slices.ContainsFunc(v.neighbours(i), func(j int) bool { return m.known[j] })
		})
	})
}

// teach returns the rows of the next lesson, and the weight of each view in it.
func (m *mmclFit) teach(candidates []int) (lesson []int, weights []float64, err error) {
	classOf := slices.Repeat([]int{-1}, len(m.known))
	for i, known := range m.known {
		if known {
			classOf[i] = floats.MaxIdx(blas.Row(m.f, i))
		}
	}
	difficulty := make([][]float64, len(m.teachers))
	for v, teacher := range m.teachers {
		if difficulty[v], err = teacher.difficulty(m.table, classOf, candidates); err != nil {
			return nil, nil, err
		}
	}
	p, err := convene(difficulty, int(math.Ceil(m.share*float64(len(candidates)))), m.beta)
	for _, at := range p.lesson() {
		lesson = append(lesson, candidates[at])
	}
	return lesson, softmin(p.dissent()), err
}

// learn adds the lesson to the known rows, and gives each of those without a label the mean
// scores of its neighbours. The surer the lesson's scores are, the larger the next one is.
func (m *mmclFit) learn(lesson []int, weights []float64) {
	for _, i := range lesson {
		m.known[i] = true
	}
	next, classes := m.oneHot(m.all), float64(m.f.Cols)
	for v, teacher := range m.teachers {
		spread := teacher.times(teacher.p, m.f)
		for _, i := range m.unlabelled {
			if sum := floats.Sum(blas.Row(spread, i)); m.known[i] && sum > 0 {
				blas.Axpy(weights[v], Divide(blas.Row(spread, i), sum), blas.Row(next, i))
			} else {
				floats.AddConst(weights[v]/classes, blas.Row(next, i))
			}
		}
	}
	entropy := 0.0
	for _, i := range lesson {
		entropy += stat.Entropy(blas.Row(next, i)) / math.Log(max(classes, 2)) / float64(len(lesson))
	}
	m.f, m.share, m.gamma = next, min(1, math.Exp(-m.gamma*entropy)), m.gamma/mmclEasing
}

// diffuse returns the mean over the views of (I − θPᵥ)⁻¹F. Rows that have no path
// to a label get scores of 0, and so the commonest class.
func (m *mmclFit) diffuse() blas.Matrix {
	for i, known := range m.known {
		if !known {
			clear(blas.Row(m.f, i))
		}
	}
	scores := blas.New(m.f.Rows, m.f.Cols)
	for _, teacher := range m.teachers {
		term, factor := m.f, 1/float64(len(m.teachers))
		for range mmclDiffusionSteps {
			blas.Axpy(factor, term.Data, scores.Data)
			term, factor = teacher.times(teacher.p, term), factor*mmclDiffusion
		}
	}
	return scores
}
