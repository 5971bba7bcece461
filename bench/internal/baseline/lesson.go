package baseline

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
)

// lessonRounds is the most rounds in which the teachers of [MMCL] come to agree.
const lessonRounds = 50

// A panel is the teachers' choice of the next rows to learn. Each list has a value
// for each candidate row. The panel minimises
//
//	Σᵥ rᵥ·sᵥ + β Σᵥ‖sᵥ − s‖²
//
// where rᵥ is view v's difficulty, and sᵥ is 1 on the rows that it picks and 0 elsewhere.
//
// The authors minimise Σᵥ tr SᵥᵀRᵥSᵥ + β Σᵥ‖Sᵥ − S‖² over non-negative matrices with
// orthonormal columns, and need a singular value decomposition for each of thousands
// of steps. Such columns share no row, and Rᵥ has no negative entry, so a teacher
// alone does best with columns that each pick one row. Here the teachers keep to
// those columns, which needs only the diagonal of Rᵥ and makes each step a sort.
type panel struct {
	difficulty, picks [][]float64 // rᵥ and sᵥ, by view
	consensus         []float64   // s
	size              int         // the number of rows that each teacher picks
	beta              float64
}

// convene lets each teacher pick its easiest rows, and then revise them until all have settled.
func convene(difficulty [][]float64, size int, beta float64) (*panel, error) {
	p := &panel{difficulty, make([][]float64, len(difficulty)), make([]float64, len(difficulty[0])), size, beta}
	return p, descend(lessonRounds, func() (float64, error) { return p.round(), nil })
}

// round minimises the objective in each sᵥ and then in s, and returns its value.
func (p *panel) round() (objective float64) {
	mean := make([]float64, len(p.consensus))
	for v, difficulty := range p.difficulty {
		cost := floats.AddScaledTo(make([]float64, len(mean)), difficulty, -2*p.beta, p.consensus)
		p.picks[v] = make([]float64, len(mean))
		for _, at := range p.first(func(a, b int) int { return cmp.Compare(cost[a], cost[b]) }) {
			p.picks[v][at] = 1
		}
		floats.Add(mean, p.picks[v])
		objective += blas.Dot(difficulty, p.picks[v])
	}
	p.consensus = Divide(mean, float64(len(p.picks)))
	return objective + p.beta*floats.Sum(p.dissent())
}

// dissent returns ‖sᵥ − s‖² for each view.
func (p *panel) dissent() []float64 {
	dissent := make([]float64, len(p.picks))
	for v, picks := range p.picks {
		dissent[v] = blas.SqDist(picks, p.consensus)
	}
	return dissent
}

// lesson returns the candidates that most teachers picked, and of equals the easiest.
func (p *panel) lesson() []int {
	total := make([]float64, len(p.consensus))
	for _, difficulty := range p.difficulty {
		floats.Add(total, difficulty)
	}
	return p.first(func(a, b int) int {
		return cmp.Or(cmp.Compare(p.consensus[b], p.consensus[a]), cmp.Compare(total[a], total[b]))
	})
}

// first returns the places of the p.size candidates that come first in an order.
func (p *panel) first(compare func(a, b int) int) []int {
	places := make([]int, len(p.consensus))
	for at := range places {
		places[at] = at
	}
	slices.SortStableFunc(places, compare)
	return places[:p.size]
}
