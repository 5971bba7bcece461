package demodata

import (
	"slices"
	"testing"
)

func TestLoadAndHide(t *testing.T) {
	d, err := Load()
	if err != nil {
		t.Fatal(err)
	}
	if worst := d.Views[2]; d.Rows() != 569 || worst.Features[3] != "worst area" || worst.X.At(0, 3) != 2019 || d.Classes[d.Labels[0]] != "malignant" {
		t.Fatalf("the first of %d rows is misread", d.Rows())
	}
	all := slices.Clone(d.Labels)
	if truth := Hide(d, 0.1, 0.5, 3); !slices.Equal(truth, all) {
		t.Error("Hide does not return the true labels")
	}
	labels, lacking := map[int]int{}, map[int]int{}
	for i, label := range d.Labels {
		n := 0
		for _, v := range d.Views {
			if !v.Has(i) {
				n++
			}
		}
		labels[label]++
		lacking[n]++
	}
	// A tenth of 357 benign and of 212 malignant rows.
	if labels[0] != 36 || labels[1] != 21 || lacking[0] != 284 || lacking[1] != 285 {
		t.Errorf("rows by label %v, by views lacked %v", labels, lacking)
	}
}
