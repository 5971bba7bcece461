package bench

import "slices"

// A Score measures predictions on the rows whose labels were hidden.
type Score struct {
	// Accuracy is the share of those rows that got their true label.
	Accuracy float64 `json:"accuracy"`
	// MacroF1 is the mean F1 of the classes that are true or predicted among them.
	MacroF1 float64 `json:"macro_f1"`
}

// Score scores a class index for each row of the split. A row with no
// prediction is wrong. If no label was hidden, both measures are 0.
func (s *Split) Score(predicted []int) Score {
	if len(s.hidden) == 0 {
		return Score{}
	}
	classes := slices.Max(s.truth) + 1
	right, mentions := make([]float64, classes), make([]float64, classes)
	for _, i := range s.hidden {
		mentions[s.truth[i]]++
		if guess := predicted[i]; guess >= 0 && guess < classes {
			mentions[guess]++
		}
		if predicted[i] == s.truth[i] {
			right[s.truth[i]]++
		}
	}
	var allRight, f1, seen float64
	for c, n := range mentions {
		if n > 0 {
			allRight, f1, seen = allRight+right[c], f1+2*right[c]/n, seen+1
		}
	}
	return Score{Accuracy: allRight / float64(len(s.hidden)), MacroF1: f1 / seen}
}
