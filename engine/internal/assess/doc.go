// Package assess turns the outputs of rules into answers: class scores ([Sharpening]), class
// shares ([Prior], [Balance], [EstimateShares]), confidence from a fitted curve ([Calibration]) and
// the rows most worth labelling ([LabelNext]).
package assess
