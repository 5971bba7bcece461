package graphs

import (
	"math/rand/v2"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// Prepared holds the graphs that need no labels, and so serve every fit of the
// same rows.
type Prepared struct {
	Donors  map[*preprocess.View]*Donors
	nearest map[*preprocess.View]*Neighbourhood // of the observed rows in the scaled features, found on first use
}

// Prepare finds the donors of every view's missing rows, and fills those rows
// with their donors' means. A donor is a row near in the other views, or if
// random is set, one random row.
func Prepare(s *Searcher, views preprocess.Views, random bool) (*Prepared, error) {
	p := &Prepared{make(map[*preprocess.View]*Donors), make(map[*preprocess.View]*Neighbourhood)}
	search := donorSearch{searcher: s, atRandom: random, random: rand.New(rand.NewPCG(s.Options.Seed, donorStream))}
	for _, v := range views {
		donors, err := search.find(v, views)
		if err != nil {
			return nil, err
		}
		p.Donors[v] = donors
		v.FillMissing(s.pool, donors.From.AddTo)
	}
	return p, s.pool.Ctx.Err()
}

// Neighbourhood returns the neighbours of all of v's rows. space must be its
// scaled features, before any imputed row has moved.
func (p *Prepared) Neighbourhood(s *Searcher, v *preprocess.View, space Space) (h *Neighbourhood, err error) {
	if p.nearest[v] == nil {
		if p.nearest[v], err = s.Neighbourhood(space, v.Observed, nil); err != nil {
			return nil, err
		}
	}
	h = new(*p.nearest[v]) // a copy, since each fit moves the missing rows its own way
	h.Missing = v.Missing
	return h, s.SearchMissing(h, space)
}
