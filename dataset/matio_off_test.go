//go:build !matio || !cgo

package dataset

import "testing"

func TestVersion73NamesTheCauseAndBothFixes(t *testing.T) {
	checkFixtures(t, []reading{{name: "version73.mat", err: "v7.3 … save -v7 … -tags matio"}})
}
