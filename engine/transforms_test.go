package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"gonum.org/v1/gonum/mat"
)

func TestBadTransformsAreRefused(t *testing.T) {
	d := enginetest.NewToy(40, 2, 1, 3)
	own := func(t Transforms) map[string]Transforms { return map[string]Transforms{"view1": t} }
	for want, transforms := range map[string]Transforms{
		`transforms.fill is "on"`:                {Fill: "on"},
		`transforms.views["view1"].log is "yes"`: {Views: own(Transforms{Log: "yes"})},
		`has views of its own`:                   {Views: own(Transforms{Views: own(Transforms{})})},
		`words are always stored sparse`:         {Sparse: "off", Views: own(Transforms{Words: "on"})},
		`names a view "text"`:                    {Views: map[string]Transforms{"text": {}}},
	} {
		_, err := Fit(t.Context(), d.Matrices(), d.Labels, Options{Settings: Settings{Transforms: transforms}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
	if auto := (Transforms{Log: "auto"}); !auto.equal(Transforms{}) || auto.equal(Transforms{Views: own(Transforms{Log: "off"})}) {
		t.Error("transforms must be equal just if they make the same choices")
	}
}

func TestStoredEntriesAreThoseOfTheFit(t *testing.T) {
	words := sparse.NewCOO(4, 100, []int{0, 1, 2, 3}, []int{5, 6, 7, 8}, []float64{1, 2, 3, 4})
	views := []mat.Matrix{Sparse{words, []int{2}}, words.ToDense(), sparse.NewDIA(4, 4, []float64{1, 2, 3, 4})}
	for scaling, want := range map[string][]int{"auto": {3, 4, -1}, "zscore": {-1, -1, -1}} {
		p, err := Prepare(t.Context(), views, Options{Settings: Settings{Scaling: scaling}})
		if err != nil {
			t.Fatal(err)
		}
		if got := storedEntries(views, p.options.Names, p.options.Settings); !slices.Equal(got, want) {
			t.Errorf("%s: got %v; want %v", scaling, got, want)
		}
		for v, view := range p.data.Views {
			if view.IsSparse() != (want[v] >= 0) || view.IsSparse() && view.Entries() != want[v] {
				t.Errorf("%s: view %d stores %d values", scaling, v, view.Entries())
			}
		}
	}
}

func TestImputedValuesAreInTheUnitsOfTransformedViews(t *testing.T) {
	d := enginetest.NewToy(300, 2, 1, 4, 60)
	d.Edit(0, func(i, j int, v float64) float64 {
		if i%50 == j {
			return -999
		}
		return 1e3 * math.Exp(v)
	})
	d.Edit(1, func(_, _ int, v float64) float64 { return max(math.Ceil(v-2), 0) })
	var missing []int
	for i := range 300 {
		if math.IsNaN(d.Views[1].At(i, 0)) {
			missing = append(missing, i)
		}
	}
	r, err := Fit(t.Context(), []mat.Matrix{d.Views[0], Sparse{d.Views[1], missing}}, d.Labels, Options{Settings: Settings{Rules: 1}, Impute: true})
	if err != nil {
		t.Fatal(err)
	}
	for v, limits := range [][2]float64{{10, 1e5}, {0, 3}} {
		filled := 0.0
		for at, given := range d.Views[v].RawMatrix().Data {
			got := r.Imputed[v].RawMatrix().Data[at]
			if given >= 0 && got != given || !(given >= 0) && !(got >= limits[0] && got <= limits[1]) {
				t.Fatalf("view %d: %v becomes %v", v, given, got)
			} else if !(given >= 0) {
				filled += got
			}
		}
		if filled == 0 {
			t.Errorf("view %d is filled with zeros", v)
		}
	}
}
