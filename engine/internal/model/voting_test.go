package model_test

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// edited returns the file of m after a change to its fields.
func edited(t *testing.T, m *engine.Model, edit func(core *model.Model)) []byte {
	t.Helper()
	core, err := model.Load(bytes.NewReader(savedBytes(t, m)))
	if err != nil {
		t.Fatal(err)
	}
	edit(core)
	return model.Unchecked(core)
}

// withShares returns m with those shares in its last base.
func withShares(t *testing.T, m *engine.Model, shares ...float64) []byte {
	return edited(t, m, func(core *model.Model) { core.Bases[len(core.Bases)-1].Shares = shares })
}

func TestABaseWithSharesVotesOnIncompleteRows(t *testing.T) {
	plain, rows := savedModel(t, withShares(t, blobModel(t, blobSettings()["joined"]))), blobRows(1, 60).withGaps()
	m := savedModel(t, withShares(t, plain, 0.7, 0.3, 0))
	checkExportedRules(t, m, rows)
	joinedVotes := func(m *engine.Model, views []engine.View) bool {
		return slices.ContainsFunc(blobExplain(t, m, views, 0).Rules, func(r engine.FiredRule) bool { return r.Base == 3 })
	}
	if joinedVotes(plain, rows.views[:1]) || !joinedVotes(m, rows.views[:1]) || joinedVotes(m, rows.views[2:]) {
		t.Error("the joined base must vote on an incomplete row just if the row's views have a share")
	}
	if got := m.Describe().Bases[3].Shares; !slices.Equal(got, []float64{0.7, 0.3, 0}) {
		t.Errorf("the description has shares %v", got)
	}
	for want, shares := range map[string][]float64{"there are 2; want 3": {0.5, 0.5}, "sum to 0.75": {0.25, 0.25, 0.25}, "-1 is outside": {-1, 1, 1}} {
		loadMustSay(t, withShares(t, plain, shares...), want)
	}
}

func TestDoubtsFarChangesOnlyTheConfidenceOfFarRows(t *testing.T) {
	doubting := func(doubts bool) *engine.Model {
		return savedModel(t, edited(t, blobModel(t, engine.Settings{}), func(core *model.Model) { core.DoubtsFar = doubts }))
	}
	m, rows := doubting(true), blobRows(0, 240)
	rows.fill(0, 3, 1e5)
	want := blobPredict(t, doubting(false), rows.slice(0, 9), 0)
	if !want.Far[3] || want.Confidence[3] == 1.0/3 {
		t.Fatalf("without doubts, far is %v and confidence %v", want.Far, want.Confidence)
	}
	want.Confidence[3] = 1.0 / 3
	if got := blobPredict(t, m, rows.slice(0, 9), 0); !reflect.DeepEqual(got, want) {
		t.Errorf("confidence is %v; want %v", got.Confidence, want.Confidence)
	}
	if blobExplain(t, m, rows.views, 3).Confidence != 1.0/3 || !m.Describe().DoubtsFar {
		t.Error("the explanation or the description hides the doubt")
	}
}
