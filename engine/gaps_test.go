package engine

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
)

func gapsOf(t *testing.T, m *Model, views ...mat.Matrix) []Gap {
	t.Helper()
	var named []View
	for v, x := range views {
		named = append(named, View{Name: m.Names().Views[v], X: x})
	}
	rows, _ := views[0].Dims()
	check := m.NewDriftCheck(rows)
	if err := check.Add(named, 0); err != nil {
		t.Fatal(err)
	}
	return check.Gaps()
}

func TestRowsThatLackAViewByOtherHabitsAreNoticed(t *testing.T) {
	d := newToyOrdered(400)
	m, always := d.fit(t, Options{}).Model, enginetest.NewToy(400, 2, 0, 3).Views[0]
	if gaps := gapsOf(t, m, d.Views[0], d.Views[1]); gaps != nil {
		t.Errorf("the fit's own rows have the gaps %v", gaps)
	}
	if gaps := gapsOf(t, m, d.Views[0], always); len(gaps) != 1 || gaps[0].View != "view2" || gaps[0].Share != 0 || math.Abs(gaps[0].Usual-0.5) > 0.01 {
		t.Errorf("rows that all have the view have the gaps %v", gaps)
	}
	one := d.Views[0].Slice(0, 1, 0, 4)
	if gaps := gapsOf(t, m, one, always.Slice(0, 1, 0, 3)); gaps != nil {
		t.Errorf("one row with the view has the gaps %v", gaps)
	}
	if gaps := gapsOf(t, m, one); len(gaps) != 1 || gaps[0].Share != 1 {
		t.Errorf("a view that is left out gives the gaps %v", gaps)
	}
	if gaps := gapsOf(t, d.fit(t, Options{Settings: Settings{Trees: "values"}}).Model, one); gaps != nil {
		t.Errorf("a model that reads only values has the gaps %v", gaps)
	}
}

func TestRowsThatLackACellByOtherHabitsAreNoticed(t *testing.T) {
	d, always := newToy(400, 2, 0, 4), enginetest.NewToy(400, 2, 0, 4).Views[0]
	d.Edit(0, func(i, j int, noise float64) float64 {
		if j == 2 && d.Truth[i] == 0 {
			return math.NaN()
		}
		return noise
	})
	m := d.fit(t, Options{}).Model
	if gaps := gapsOf(t, m, always); len(gaps) != 1 || gaps[0].Feature != m.Names().Features[0][2] || gapsOf(t, m, d.Views[0]) != nil {
		t.Errorf("rows that all have the cell have the gaps %v", gaps)
	}
}

func TestWithholdingADriftedViewIsNoEvidence(t *testing.T) {
	d := newToyOrdered(400)
	m, views := d.fit(t, Options{}).Model, []View{{Name: "view1", X: d.Views[0]}, {Name: "view2", X: d.Views[1]}}
	p, err := m.Predict(t.Context(), views, 1)
	if err == nil {
		err = m.Doubt(t.Context(), p, views, []Drift{{View: "view2", Doubt: 1}}, 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	// That a row has the view still tells its class, whatever the values there.
	if sure := slices.DeleteFunc(p.Confidence, func(c float64) bool { return c < 0.5 }); len(sure) < 300 {
		t.Errorf("only %d of 400 rows keep a confidence of a half", len(sure))
	}
}

func TestAViewThatOnlyTreesCanReadIsWorthMeasuring(t *testing.T) {
	d := newToyMarkers()
	d.Views = append(d.Views, enginetest.NewToy(400, 2, 0, 3).Views[0])
	r := d.fit(t, Options{})
	p, err := r.Model.Predict(t.Context(), []View{{Name: "view2", X: d.Views[1]}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	list, err := p.MeasureNext(nil)
	if err != nil || len(list) < 200 || list[0].Gain < 0.3 {
		t.Errorf("the best of %d suggestions are %v, with the error %v", len(list), list[:min(len(list), 1)], err)
	}
}
