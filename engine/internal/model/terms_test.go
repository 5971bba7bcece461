package model

import (
	"strings"
	"testing"
)

func TestTerms(t *testing.T) {
	for want, centres := range map[string][]float64{
		"Medium":                      {3},
		"Medium,Medium":               {0, 1e-17},
		"High,Low":                    {2, 1},
		"Low,High,Medium":             {1, 9, 2},
		"Little High,High,Medium,Low": {3, 4, 2, 1},
		"Low,Low,High,Low":            {0, -1e-17, 5, 0},
		"Low,Medium,Little High,Little High,High":                 {1, 2, 3, 4, 5},
		"Low,Low,Medium,Medium,Little High,Little High,High,High": {1, 2, 3, 4, 5, 6, 7, 8},
	} {
		if got := strings.Join(terms(centres), ","); got != want {
			t.Errorf("%v: got %s; want %s", centres, got, want)
		}
	}
}
