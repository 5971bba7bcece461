package engine

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// withCovers returns a copy of the model that knows how many of the rows that it was
// fitted on each rule covers. labels are the fit's, one for each input row.
func (m *Model) withCovers(pool *compute.Pool, data *preprocess.Data, labels []int) *Model {
	return &Model{m.core.WithCovers(pool, data, labels), m.settings}
}
