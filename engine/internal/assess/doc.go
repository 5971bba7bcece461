// Package assess turns the outputs of rules into answers, and says how far to
// trust them: class scores ([Sharpening]), class shares ([Prior]), confidence
// ([Calibration]) and the rows most worth labelling ([LabelNext]).
package assess
