package engine

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// covered fits the toy, and returns the fit and the saved and reloaded model's description.
func (d *toy) covered(t *testing.T) (*Result, *Description) {
	t.Helper()
	r := d.fit(t, Options{Settings: Settings{Rules: 4, Joined: "on", Iterations: 1}})
	var file bytes.Buffer
	if err := r.Model.Save(&file); err != nil {
		t.Fatal(err)
	}
	m, err := Load(&file)
	if err != nil {
		t.Fatal(err)
	}
	return r, m.Describe()
}

func TestCoversCountTheStrongestRule(t *testing.T) {
	d := newToy(120, 3, 1, 3, 2)
	r, description := d.covered(t)
	counts := make(map[[2]int][]float64)
	for i, label := range r.Labels {
		e, err := r.Model.Explain(d.named(), i)
		if err != nil {
			t.Fatal(err)
		}
		for base := range description.Bases {
			if at := slices.IndexFunc(e.Rules, func(f FiredRule) bool { return f.Base == base }); at >= 0 {
				key := [2]int{base, e.Rules[at].Rule}
				if counts[key] == nil {
					counts[key] = make([]float64, 3)
				}
				counts[key][label]++
			}
		}
	}
	for key, count := range counts {
		class, rows := compute.Argmax(count), compute.Sum(count)
		if got := description.Bases[key[0]].Rules[key[1]].Cover; got == nil || *got != (Cover{int(rows), class, count[class] / rows}) || description.Sampled {
			t.Errorf("rule %v has the cover %+v, for rows of %v", key, got, count)
		}
	}
}

func TestCoversOfLargeDataAreScaledUp(t *testing.T) {
	const rows = 7000
	_, description := newToy(rows, 2, 2, 2).covered(t)
	total := 0
	for _, rule := range description.Bases[0].Rules {
		total += rule.Cover.Rows
	}
	if !description.Sampled || math.Abs(float64(total-rows)) > 4 {
		t.Errorf("the covers add up to %d, and Sampled is %v", total, description.Sampled)
	}
}
