// Package holdout hides some labels from copies of a fit, and judges the fit by how
// those copies fare on them.
package holdout
