package demodata

import "testing"

func TestLoad(t *testing.T) {
	d, err := Load()
	if err != nil {
		t.Fatal(err)
	}
	if worst := d.Views[2]; d.Rows() != 569 || worst.Features[3] != "worst area" || worst.X.At(0, 3) != 2019 || d.Classes[d.Labels[0]] != "malignant" {
		t.Fatalf("the first of %d rows is misread", d.Rows())
	}
}
