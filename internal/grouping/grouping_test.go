package grouping

import (
	"slices"
	"testing"
)

func TestGroups(t *testing.T) {
	for name, c := range map[string]struct {
		subjects, batches, want []int
		byBatch                 bool
	}{
		"neither":            {},
		"subjects":           {subjects: []int{7, -1, 0, 7, -1}, want: []int{0, 1, 2, 0, 3}},
		"batches":            {batches: []int{5, 5, -1, 0}, want: []int{0, 0, 1, 2}, byBatch: true},
		"nested":             {[]int{0, 0, 1, 2}, []int{3, 3, 3, 0}, []int{0, 0, 0, 1}, true},
		"crossed":            {[]int{0, 0, 1, 1}, []int{0, 1, 0, 1}, []int{0, 0, 1, 1}, false},
		"of unknown batches": {[]int{0, 0, 1, 2, 2, -1}, []int{-1, 2, 2, -1, -1, -1}, []int{0, 0, 0, 1, 1, 2}, true},
	} {
		if got, byBatch := Groups(c.subjects, c.batches); !slices.Equal(got, c.want) || byBatch != c.byBatch {
			t.Errorf("%s: the groups are %v, and byBatch is %v", name, got, byBatch)
		}
	}
}
