package model_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

func TestSavedModelComparesAndAligns(t *testing.T) {
	m := openFixture(t, "version2-batches", "batch-references", "profiles")
	rows := blobRows(1, 200)
	want := blobPredict(t, m, rows.views, 0).Labels
	rows.x(0).Apply(func(_, _ int, v float64) float64 { return v + 1000 }, rows.x(0))

	check := m.NewDriftCheck(200)
	if err := check.Add(rows.views, 0); err != nil {
		t.Fatal(err)
	}
	if drifts := check.Drifts(); len(drifts) != 1 || drifts[0].View != rows.views[0].Name || drifts[0].Moved != 4 {
		t.Errorf("the drifts are %+v", drifts)
	}
	if got := m.AlignedViews(); !slices.Equal(got, []string{rows.views[1].Name}) {
		t.Errorf("the aligned views are %q", got)
	}
	a, err := m.Align(t.Context(), rows.views, nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	p, err := a.Predict(t.Context(), rows.views, nil, 0)
	if err != nil || !slices.Equal(p.Labels, want) || slices.Equal(blobPredict(t, m, rows.views, 0).Labels, want) {
		t.Errorf("after %+v the labels are not those of the rows before they moved (%v)", a.Views, err)
	}
}

func TestEarlierModelsNeitherCompareNorAlign(t *testing.T) {
	m := savedModel(t, savedFixture(t, "version2.ssimv"))
	if _, err := m.Align(t.Context(), nil, nil, 0); err == nil || !m.NewDriftCheck(10).Blind() {
		t.Errorf("the model compares new rows, or aligning gave %v", err)
	}
}

func TestAbsurdProfilesAndReferencesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(m *model.Model){
		"edges are out of order": func(m *model.Model) { slices.Reverse(m.Views[0].Profile.Features[0].Edges) },
		"out of range":           func(m *model.Model) { m.Views[0].Profile.Columns[3] = 4 },
		"above 100%":             func(m *model.Model) { m.Views[0].Profile.Features[0].Missing = 101 },
		"class means: NaN":       func(m *model.Model) { m.References[0].Means.Data[1] = math.NaN() },
		"describes no rows":      func(m *model.Model) { clear(m.References[0].Sizes) },
	} {
		m, err := model.Load(bytes.NewReader(savedFixture(t, "version2-batches.ssimv")))
		if err != nil {
			t.Fatal(err)
		}
		spoil(m)
		loadMustSay(t, model.Unchecked(m), want)
	}
}
