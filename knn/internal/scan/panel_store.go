package scan

import (
	"sync/atomic"
	"unsafe"

	"github.com/ssimv-tsk/ssimv/blas"
)

// spareShare sets aside one place in so many for the padding of blocks.
const spareShare = 16

// NewInts returns n zeros, on huge pages where [blas.New] would use them.
func NewInts(n int) []int32 {
	return unsafe.Slice((*int32)(unsafe.Pointer(unsafe.SliceData(blas.New(1, (n+1)/2).Data))), n)
}

// A PanelStore keeps many panels in one piece of memory, where a search that
// jumps among them meets fewer pages. It is safe for concurrent use.
type PanelStore struct {
	words []int32
	pairs int
	used  atomic.Int64
}

// NewPanelStore returns room for panels of so many points in all.
func NewPanelStore(points, dim int) *PanelStore {
	pairs := (dim + 1) / 2
	return &PanelStore{words: NewInts(panelPlaces(points+points/spareShare) * (pairs + 1)), pairs: pairs}
}

// Reserve gives p room for so many points. If the store is full, p is left to
// allocate its own in Pack.
func (s *PanelStore) Reserve(p *Panel, points int) {
	places := panelPlaces(points)
	size := places * (s.pairs + 1)
	if end := int(s.used.Add(int64(size))); end <= len(s.words) {
		p.norms = unsafe.Slice((*float32)(unsafe.Pointer(&s.words[end-size])), places)
		p.codes = s.words[end-size+places : end : end]
	}
}
