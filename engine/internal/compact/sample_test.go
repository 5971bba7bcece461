package compact

import (
	"slices"
	"testing"
)

func TestASampleStandsForEveryClass(t *testing.T) {
	sizes := []float64{9900, 60, 40}
	in := newInput(10000, 3, byFirst, 1)
	in.Fitted = slices.Concat(slices.Repeat([]int{0}, 9900), slices.Repeat([]int{1}, 60), slices.Repeat([]int{2}, 40))
	s := newSample(in, allRows(in), 600)
	var drawn, represented, weight [3]float64
	for at, c := range s.class {
		if c != in.Fitted[s.rows[at]] {
			t.Fatalf("row %d has the class %d", s.rows[at], c)
		}
		drawn[c], represented[c], weight[c] = drawn[c]+1, represented[c]+s.represents[at], weight[c]+s.weight[at]
	}
	if drawn != [3]float64{594, 50, 40} || !slices.IsSorted(s.rows) {
		t.Errorf("the classes have %v rows", drawn)
	}
	for c, size := range sizes {
		if !near(represented[c], size, 1e-6) || !near(weight[c]/float64(len(s.rows)), size/10000, 1e-9) {
			t.Errorf("class %d represents %v rows, with the weight %v", c, represented[c], weight[c])
		}
	}
}

func TestDoubtfulRowsWeighLess(t *testing.T) {
	in := newInput(10, 2, byFirst, 1)
	in.Confidence[3] = 0.6
	s := newSample(in, allRows(in), 10)
	if !near(s.weight[3], 0.6, 1e-12) || !near(s.weight[4], 1, 1e-12) {
		t.Errorf("the weights are %v", s.weight)
	}
	if weight, found := s.without([]int32{4, 99}); !found || weight[4] != 0 || weight[3] != s.weight[3] || s.weight[4] == 0 {
		t.Errorf("without row 4 they are %v", weight)
	}
	if _, found := s.without([]int32{99}); found {
		t.Error("a row outside the sample was found")
	}
}

func TestTheSampleGrowsWithTheBudget(t *testing.T) {
	in := withLabels(newInput(3000, 2, byFirst, 1), 100)
	for budget, want := range map[int]bool{4: true, 50: false} {
		r, covered := learnOn(t, in, budget, 1), 0
		for _, rule := range r.Bases[0].Rules {
			covered += rule.Cover.Rows
		}
		if r.Sampled != want || !near(float64(covered), 3000, 5) {
			t.Errorf("with %d rules, Sampled is %v and they cover %d rows", budget, r.Sampled, covered)
		}
	}
}
