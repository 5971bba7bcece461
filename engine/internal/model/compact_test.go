package model_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"gonum.org/v1/gonum/mat"
)

// compact teaches a compact model from all the labels.
func (b blobs) compact(t testing.TB, rules int) *engine.Model {
	t.Helper()
	var views []mat.Matrix
	for _, v := range b.views {
		views = append(views, v.X)
	}
	result, err := engine.Fit(t.Context(), views, b.truth, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	c, err := engine.Compact(t.Context(), views, b.truth, result, engine.CompactOptions{Rules: rules})
	if err != nil {
		t.Fatal(err)
	}
	return c.Model
}

func TestCompactModelPredictsNewRows(t *testing.T) {
	m, rows := blobRows(0, 240).withGaps().compact(t, 0), blobRows(1, 90)
	for v, view := range rows.views {
		p, right := blobPredict(t, m, rows.views[v:v+1], 0), 0
		for i, label := range p.Labels {
			if label == rows.truth[i] && !p.Far[i] {
				right++
			}
		}
		x := mat.DenseCopyOf(view.X)
		view.X, view.Features = x, m.Names().Features[v]
		slices.Reverse(view.Features)
		for i := range rows.truth {
			slices.Reverse(x.RawRowView(i))
		}
		if reversed := blobPredict(t, m, []engine.View{view}, 0); right < 80 || !mat.Equal(reversed.Scores, p.Scores) {
			t.Errorf("view %d alone has %d rows right, or the order of its columns matters", v, right)
		}
	}
	rows.fill(0, 5, 1e9)
	if p := blobPredict(t, m, rows.views, 0); slices.Index(p.Far, true) != 5 {
		t.Errorf("the far rows are %v", p.Far)
	}
}

// Each number and count of the compact rules takes extreme values, under a right checksum.
func TestAcceptedCompactFilesWork(t *testing.T) {
	body := savedBody(savedBytes(t, newBlobs(0, 90, 3, 2).compact(t, 3)))
	first := bytes.LastIndex(body, []byte("compact"))
	useAccepted(t, body, first, 1, []uint64{0, 1, 2, 1 << 32, math.Float64bits(-model.CompactLimit), math.Float64bits(model.CompactLimit), math.Float64bits(math.Inf(1)), math.MaxUint64})
	loadMustSay(t, model.Seal(body[:first-4]), "either rule bases or compact rules")
}
