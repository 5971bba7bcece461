package tsk

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// fewestOfClass is how many rows of a rare class a sample keeps.
const fewestOfClass = 10

// Stratified returns about n of the labelled rows, ascending, with each class in
// proportion but none left out.
func Stratified(labels *preprocess.Labels, n int) []int32 {
	if len(labels.Labelled) <= n {
		return labels.Labelled
	}
	byClass := make([][]int32, labels.Classes())
	for _, i := range labels.Labelled {
		byClass[labels.Class[i]] = append(byClass[labels.Class[i]], i)
	}
	var rows []int32
	for _, members := range byClass {
		rows = append(rows, compute.Sample(members, max(len(members)*n/len(labels.Labelled), min(fewestOfClass, n/len(byClass)+1)))...)
	}
	slices.Sort(rows)
	return rows
}
