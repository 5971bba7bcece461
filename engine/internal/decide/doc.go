// Package decide turns the outputs of rules into what a decision needs: a probability for each
// class ([Softmax]), the classes that a row could be ([Sets]), and the gain to expect from
// measuring a view that it lacks ([Confusion]).
//
// It sees only outputs, so it serves any rules. Package holdout says which rows may teach it.
package decide

// A Calibration is what held-out rows showed about the outputs of one classifier.
type Calibration struct {
	Softmax Softmax
	Sets    Sets
}
