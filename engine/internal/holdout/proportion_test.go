package holdout

import (
	"math"
	"testing"
)

func TestALossWidensTheIntervalByHowWellItIsKnown(t *testing.T) {
	p := Proportion{0.9, 0.89, 0.91}
	if got := p.ShrunkTo(0.95, 10); got != p {
		t.Errorf("a gain gives %+v", got)
	}
	// A loss of 0.2 on 100 rows has the standard error 0.04.
	if got := p.ShrunkTo(0.7, 100); got.Value != 0.7 || math.Abs(got.Low-0.621) > 0.001 || math.Abs(got.High-0.779) > 0.001 {
		t.Errorf("a loss gives %+v", got)
	}
}
