package scan

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

// A panelCase is a packed panel, some queries, and their true squared distances.
type panelCase struct {
	name    string
	panel   *Panel
	queries blas.Matrix
	offsets []float64 // of the points
	dist    [TileHeight][]float64
}

// forEachPanel varies the shape and the magnitudes. The queries are a point of
// the panel, its centre, one like its points and one far away.
func forEachPanel(t *testing.T, check func(t *testing.T, tile *Tile, c panelCase)) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		tile, panel := new(Tile), new(Panel) // reused, as searches do
		for _, dim := range kerneltest.SearchDims {
			for _, n := range []int{maxPanel, 1, 16, 17, 113} {
				for _, move := range [][2]float64{{1, 0}, {1, 1e9}, {1e130, 0}, {1e-140, 0}, {1e-170, 0}, {0, 5}} {
					if n*dim > 100*maxPanel {
						continue
					}
					points := kerneltest.MovedMatrix(n+2, dim, move[0], move[1])
					c := panelCase{name: fmt.Sprintf("%d×%d, moved %v", n, dim, move), panel: panel, queries: blas.New(TileHeight, dim), offsets: make([]float64, n)}
					panel.Pack(points, kerneltest.FirstRows(n), c.offsets, tile)
					for slot, x := range [][]float64{blas.Row(points, 0), panel.Centre, blas.Row(points, n), blas.Row(points, n+1)} {
						copy(blas.Row(c.queries, slot), x)
					}
					blas.Row(c.queries, TileHeight-1)[0] += 1e5
					for slot := range c.dist {
						c.dist[slot] = make([]float64, n)
						blas.DistanceRows(c.dist[slot], blas.Row(c.queries, slot), points, kerneltest.FirstRows(n))
					}
					check(t, tile, c)
				}
			}
		}
	})
}

// scan compares the first height queries with the panel.
func (c panelCase) scan(tile *Tile, height int, bound func(slot int) float64) {
	var offsets [TileHeight]float64
	blas.DistanceRows(offsets[:], c.panel.Centre, c.queries, kerneltest.FirstRows(height))
	tile.Reset(c.panel)
	for slot := range height {
		tile.Add(blas.Row(c.queries, slot), offsets[slot], bound(slot))
	}
	tile.Scan(c.panel)
}

// kth returns the k-th least distance of a query, or the greatest.
func (c panelCase) kth(slot, k int) float64 {
	return slices.Sorted(slices.Values(c.dist[slot]))[min(k, len(c.dist[slot]))-1]
}

// assertHits checks that the hits of slot include each point within lo, and none beyond hi.
func (c panelCase) assertHits(t *testing.T, tile *Tile, slot int, lo, hi float64) {
	t.Helper()
	hit := make([]bool, len(c.offsets))
	for _, i := range tile.Hits(slot) {
		hit[i] = true
	}
	for i, d := range c.dist[slot] {
		if d <= lo && !hit[i] || d > hi && hit[i] {
			t.Fatalf("%s, query %d: point %d at %v has hit = %v between %v and %v", c.name, slot, i, d, hit[i], lo, hi)
		}
	}
}

func unbounded(int) float64 { return math.Inf(1) }

func TestScanKeepsWithinItsMargin(t *testing.T) {
	forEachPanel(t, func(t *testing.T, tile *Tile, c panelCase) {
		var bounds [TileHeight]float64
		for height := 1; height <= TileHeight; height++ {
			bounds[height-1] = c.kth(height-1, 9)
			c.scan(tile, height, func(slot int) float64 { return bounds[slot] })
			for slot := range height {
				margin := tile.Margin(slot)
				c.assertHits(t, tile, slot, bounds[slot], bounds[slot]+3*margin)
				for i, d := range c.dist[slot] {
					if got := tile.Estimate(slot, int32(i)); !(math.Abs(got-d) <= margin) {
						t.Fatalf("%s, query %d, point %d: %v is not within %v of %v", c.name, slot, i, got, margin, d)
					}
				}
			}
		}
		if r := c.panel.Radius; r > 1e-145 && tile.Margin(0) > 0.003*r*r {
			t.Errorf("%s: the margin %v is too wide for the radius %v", c.name, tile.Margin(0), r)
		}
	})
}

func TestNarrowKeepsTheNearest(t *testing.T) {
	const k = 8
	forEachPanel(t, func(t *testing.T, tile *Tile, c panelCase) {
		c.scan(tile, TileHeight, unbounded)
		for slot := range TileHeight {
			left := tile.Narrow(slot, k)
			c.assertHits(t, tile, slot, c.kth(slot, k), math.Inf(1))
			distinct := c.kth(slot, 4*k)-c.kth(slot, k) > 0.01*c.panel.Radius*c.panel.Radius+10*tile.Margin(slot)
			if left != len(tile.Hits(slot)) || distinct && left > 4*k {
				t.Fatalf("%s, query %d: %d left, with hits %v", c.name, slot, left, tile.Hits(slot))
			}
		}
	})
}

func TestNearest(t *testing.T) {
	forEachPanel(t, func(t *testing.T, tile *Tile, c panelCase) {
		c.scan(tile, TileHeight, unbounded)
		for slot, dist := range c.dist {
			if got, want := dist[tile.Nearest(slot)], slices.Min(dist); got > want+2*tile.Margin(slot) {
				t.Fatalf("%s, query %d: nearest is at %v, want %v", c.name, slot, got, want)
			}
		}
	})
}

func TestWidenLetsOnePointThrough(t *testing.T) {
	forEachPanel(t, func(t *testing.T, tile *Tile, c panelCase) {
		const slot = TileHeight - 1
		last := len(c.offsets) - 1
		c.panel.Widen(last, c.offsets[last], c.dist[slot][last])
		c.scan(tile, TileHeight, func(int) float64 { return 0 })
		if hits := tile.Hits(slot); !slices.Contains(hits, int32(last)) || len(hits) > 1 && c.kth(slot, 1) > 3*tile.Margin(slot) {
			t.Fatalf("%s: hits are %v", c.name, hits)
		}
	})
}

func TestPanelsInAStoreDoNotOverlap(t *testing.T) {
	const n, dim = 20, 5
	points, store, tile := kerneltest.MovedMatrix(6*n, dim, 1, 0), NewPanelStore(6*n, dim), new(Tile)
	pack := func(p *Panel, i int) {
		p.Pack(blas.Rows(points, i*n, (i+1)*n), kerneltest.FirstRows(n), make([]float64, n), tile)
	}
	var stored [6]Panel // with their padding, the last do not fit
	for i := range stored {
		store.Reserve(&stored[i], n)
		pack(&stored[i], i)
	}
	for i, got := range stored {
		var want Panel
		pack(&want, i)
		if !slices.Equal(got.codes, want.codes) || !slices.Equal(got.norms[:n], want.norms[:n]) {
			t.Errorf("panel %d differs from one packed alone", i)
		}
	}
	if &stored[0].codes[0] != &store.words[panelPlaces(n)] {
		t.Error("the first panel is not in the store")
	}
}

func BenchmarkPanel(b *testing.B) {
	const n = 256
	for _, dim := range []int{10, 32, 392} {
		points, rows, offsets := kerneltest.RandomMatrix(kerneltest.Seeded(), n, dim, 0), kerneltest.FirstRows(n), make([]float64, n)
		tile, panel := new(Tile), new(Panel)
		panel.Pack(points, rows, offsets, tile)
		kerneltest.BenchmarkFlops(b, fmt.Sprint("pack/dim=", dim), 6*n*dim, func() { panel.Pack(points, rows, offsets, tile) })
		kerneltest.BenchmarkFlops(b, fmt.Sprint("scan/dim=", dim), 2*TileHeight*n*dim, func() {
			tile.Reset(panel)
			for slot := range TileHeight {
				tile.Add(blas.Row(points, slot), offsets[slot], 0)
			}
			tile.Scan(panel)
		})
	}
}
