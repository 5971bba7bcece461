package compute

import "testing"

func TestScratchPassedOnAvoidsWhatIsKept(t *testing.T) {
	scratch := make(Scratch, 5)
	kept := scratch.Take(2)
	for _, n := range []int{3, 4} { // what is left, then more
		passed := scratch
		piece := passed.Take(n)
		for i := range piece {
			piece[i] = 1
		}
		if reused := &piece[0] == &scratch[0]; len(piece) != n || Sum(kept) != 0 || reused != (n == 3) {
			t.Errorf("taking %d gave %d values, reused: %v, and left %v", n, len(piece), reused, kept)
		}
	}
}
