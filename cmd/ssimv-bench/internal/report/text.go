package report

import "github.com/ssimv-tsk/ssimv/engine/explain"

// Limits is package explain's, as are the two writers of text.
type Limits = explain.Limits

var WriteRules, WriteRow = explain.WriteRules, explain.WriteRow
