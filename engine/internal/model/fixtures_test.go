package model_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// fixtures are never rewritten: every release must open them.
const fixtures = "../../../testdata/model"

func savedFixture(t testing.TB, name string) []byte {
	t.Helper()
	file, err := os.ReadFile(filepath.Join(fixtures, name))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// fixtureViews returns the rows that were saved with a model, in which null is NaN.
func fixtureViews(names engine.Names, cells [][][]*float64) (views []engine.View) {
	for v, rows := range cells {
		x := mat.NewDense(len(rows), len(rows[0]), nil)
		x.Apply(func(i, j int, _ float64) float64 { return *cmp.Or(rows[i][j], new(math.NaN())) }, x)
		views = append(views, engine.View{Name: names.Views[v], X: x})
	}
	return views
}

// openFixture checks that a saved model has the sections, and the names and predictions saved with it.
func openFixture(t *testing.T, name string, sections ...string) *engine.Model {
	t.Helper()
	var want struct {
		Names      engine.Names
		Views      [][][]*float64
		Labels     []int
		Scores     [][]float64
		Confidence []float64
		Far        []bool
	}
	if err := json.Unmarshal(savedFixture(t, name+".json"), &want); err != nil {
		t.Fatal(err)
	}
	views := fixtureViews(want.Names, want.Views)
	file := savedFixture(t, name+".ssimv")
	for _, section := range sections {
		if !bytes.Contains(file, []byte(fileText(section))) {
			t.Errorf("the file has no section %q", section)
		}
	}
	m := savedModel(t, file)
	if !reflect.DeepEqual(m.Names(), want.Names) || !m.Calibrated() {
		t.Errorf("names %q, calibrated %v", m.Names(), m.Calibrated())
	}
	const tolerance = 1e-9 // back ends round differently
	p := blobPredict(t, m, views, 0)
	if !slices.Equal(p.Labels, want.Labels) || !slices.Equal(p.Far, want.Far) || !blobsClose(p.Confidence, want.Confidence, tolerance) ||
		!blobsClose(p.Scores.RawMatrix().Data, slices.Concat(want.Scores...), tolerance) {
		t.Errorf("got %+v with scores\n%v", p, mat.Formatted(p.Scores))
	}
	return m
}

func TestVersion1Opens(t *testing.T) {
	if s := openFixture(t, "version1").Settings(); s.Rules != 3 || s.Scaling != "clipped" {
		t.Errorf("settings %+v", s)
	}
}

func TestVersion2Opens(t *testing.T) {
	m := openFixture(t, "version2", "metadata", "transforms", "shares", "doubts-far", "covers")
	if s := m.Settings(); s.Rules != 2 || s.Graph != "fused" || s.Trees != "off" || m.Metadata("origin") != "synthetic" {
		t.Errorf("settings %+v, origin %q", s, m.Metadata("origin"))
	}
	if ts := m.Transforms(); !ts[0].Words || !ts[1].Sizes || ts[2].Filled == 0 || ts[3].Logged == 0 || !slices.Equal(ts[3].Sentinels, []float64{-999}) {
		t.Errorf("transforms %+v", ts)
	}
	joined := m.Describe().Bases[4]
	if len(joined.Shares) != 4 {
		t.Errorf("the joined base has the shares %v", joined.Shares)
	}
	wantCovered(t, joined.Rules, 248, 152)
}

func TestCompactVersion2Opens(t *testing.T) {
	d := openFixture(t, "version2-compact", "compact").Describe()
	if !d.Compact {
		t.Error("the model is not compact")
	}
	wantCovered(t, d.Bases[3].Rules, 40, 111, 72, 157)
}

func TestAModelWithCeilingsOpens(t *testing.T) { openFixture(t, "version2-ceilings", "ceilings") }

func TestAModelWithTreesOpens(t *testing.T) {
	if trees := openFixture(t, "version2-trees", "trees").Describe().Trees; trees == nil || len(trees.Rules) != 100 {
		t.Error("the model lacks its hundred trees")
	}
}

func TestAModelWithGapsOpens(t *testing.T) {
	m := openFixture(t, "version2-gaps", "trees", "gaps")
	check := m.NewDriftCheck(1)
	if err := check.Add([]engine.View{{Name: "view1", X: mat.NewDense(1, 4, []float64{1, 2, 3, 4})}}, 0); err != nil {
		t.Fatal(err)
	}
	if got, want := check.Gaps(), []engine.Gap{{View: "view2", Share: 1, Usual: 0.3}}; !slices.Equal(got, want) {
		t.Errorf("the gaps are %#v; want %#v", got, want)
	}
}

func wantCovered(t *testing.T, rules []engine.Rule, want ...int) {
	t.Helper()
	var rows []int
	for _, rule := range rules {
		rows = append(rows, rule.Cover.Rows)
	}
	if !slices.Equal(rows, want) {
		t.Errorf("the rules cover %v rows; want %v", rows, want)
	}
}
