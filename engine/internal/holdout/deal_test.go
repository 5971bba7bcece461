package holdout

import (
	"slices"
	"testing"
)

// tally counts the rows of each class in each fold.
func tally(class, dealt []int, folds int) [][]int {
	counts := make([][]int, slices.Max(class)+1)
	for c := range counts {
		counts[c] = make([]int, folds)
	}
	for i, fold := range dealt {
		counts[class[i]][fold]++
	}
	return counts
}

func TestDealSpreadsEachClassAndFillsFoldsEvenly(t *testing.T) {
	class := slices.Concat(slices.Repeat([]int{0, 1}, 7), slices.Repeat([]int{2}, 11))
	dealt := Deal(class, nil, 5)
	for c, counts := range tally(class, dealt, 5) {
		if slices.Max(counts)-slices.Min(counts) > 1 {
			t.Errorf("class %d is dealt as %v", c, counts)
		}
	}
	if sizes := tally(make([]int, len(class)), dealt, 5)[0]; slices.Max(sizes) != 5 {
		t.Errorf("the folds have %v rows", sizes)
	}
}

func TestDealKeepsGroupsWhole(t *testing.T) {
	var class, group []int
	for subject := range 20 {
		rows := 1 + subject%4
		class = append(class, slices.Repeat([]int{subject / 10}, rows)...)
		group = append(group, slices.Repeat([]int{100 - subject}, rows)...)
	}
	dealt := Deal(class, group, 5)
	for i, g := range group {
		if first := slices.Index(group, g); dealt[i] != dealt[first] {
			t.Fatalf("rows %d and %d are of one subject, but in folds %d and %d", first, i, dealt[first], dealt[i])
		}
	}
	for c, counts := range tally(class, dealt, 5) {
		if slices.Max(counts)-slices.Min(counts) > 1 {
			t.Errorf("class %d is dealt as %v", c, counts)
		}
	}
}

func TestRowsOfNoGroupStandAlone(t *testing.T) {
	if dealt := Deal([]int{0, 0, 0, 0}, []int{-1, -1, 7, 7}, 3); !slices.Equal(dealt, []int{1, 2, 0, 0}) {
		t.Errorf("the folds are %v", dealt)
	}
}
