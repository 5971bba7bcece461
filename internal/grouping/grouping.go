// Package grouping says which rows must stay together when a search for settings or a
// study divides the rows: those of one batch, or those of one subject.
package grouping

// Groups gives each row the number of its group, from 0 in order of first appearance.
// subjects and batches are as in engine.Options. If both are nil, so is the result.
//
// The groups are the batches, and byBatch is true, if batches are given and no subject
// is in two of them. Otherwise they are the subjects, so a subject is never divided. A
// row of unknown batch goes with its subject, and stands alone if that is unknown too.
func Groups(subjects, batches []int) (groups []int, byBatch bool) {
	if subjects == nil && batches == nil {
		return nil, false
	}
	batchOf, nested := batchesOfSubjects(subjects, batches)
	byBatch = batches != nil && nested

	// A key names a group by just one of its fields, which counts from 1.
	type key struct{ batch, subject, row int }
	keyOf := func(i int) key {
		if byBatch && batches[i] >= 0 {
			return key{batch: 1 + batches[i]}
		}
		if subjects == nil || subjects[i] < 0 {
			return key{row: 1 + i}
		}
		if batch, known := batchOf[subjects[i]]; known {
			return key{batch: 1 + batch}
		}
		return key{subject: 1 + subjects[i]}
	}
	groups = make([]int, max(len(subjects), len(batches)))
	numbers := map[key]int{}
	for i := range groups {
		k := keyOf(i)
		if _, seen := numbers[k]; !seen {
			numbers[k] = len(numbers)
		}
		groups[i] = numbers[k]
	}
	return groups, byBatch
}

// batchesOfSubjects returns the batch of each subject that has a known one. If some
// subject is in two batches, it returns nil and false.
func batchesOfSubjects(subjects, batches []int) (batchOf map[int]int, nested bool) {
	batchOf = map[int]int{}
	for i := range min(len(subjects), len(batches)) {
		if subjects[i] < 0 || batches[i] < 0 {
			continue
		}
		if batch, seen := batchOf[subjects[i]]; seen && batch != batches[i] {
			return nil, false
		}
		batchOf[subjects[i]] = batches[i]
	}
	return batchOf, true
}
