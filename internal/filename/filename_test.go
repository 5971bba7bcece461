package filename

import (
	"slices"
	"testing"
)

func TestStems(t *testing.T) {
	got := Stems([]string{"labels", "view1", "a/b", "A_B", "Größe 2", "NUL", "..", "größe 2", "Y", "a_b (2)", "b_old"})
	if want := []string{"view1_", "view1", "a_b_", "A_B", "Größe 2", "view6", "view7", "größe 2_", "view9", "view10", "b_old"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
