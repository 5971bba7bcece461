package model_test

import (
	"bytes"
	"encoding/binary"
	"reflect"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// fileCount and fileText follow docs/model.md, and share no code with the model.
func fileCount(n int) string { return string(binary.LittleEndian.AppendUint32(nil, uint32(n))) }

func fileText(s string) string { return fileCount(len(s)) + s }

// withSections returns the version 1 fixture's body and the given bytes, as a
// file of the given version.
func withSections(t testing.TB, version uint32, sections string) []byte {
	return model.SealAs(version, append(savedBody(savedFixture(t, "version1.ssimv")), sections...))
}

func TestMetadataSurvivesAndLeavesTheOriginalAlone(t *testing.T) {
	plain := blobModel(t, blobSettings()["joined"])
	before := savedBytes(t, plain)
	first := plain.WithMetadata("delimiter", ";")
	second := first.WithMetadata("", "caf\xe9\x00").WithMetadata("delimiter", "\t")
	loaded := savedModel(t, savedBytes(t, second))
	got := []string{plain.Metadata("delimiter"), first.Metadata("delimiter"), first.Metadata(""), loaded.Metadata("delimiter"), loaded.Metadata(""), loaded.Metadata("other")}
	if want := []string{"", ";", "", "\t", "caf\xe9\x00", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	rows := blobRows(1, 20).withGaps()
	if !reflect.DeepEqual(loaded, second) || !reflect.DeepEqual(blobPredict(t, loaded, rows.views, 0), blobPredict(t, plain, rows.views, 0)) {
		t.Error("metadata changes the model or its predictions")
	}
	if !bytes.Equal(savedBytes(t, plain), before) || !bytes.Equal(savedBytes(t, first.WithMetadata("delimiter", "")), before) {
		t.Error("a model without metadata keeps a trace of it")
	}
}

func TestSectionsFollowTheVersion1Body(t *testing.T) {
	m := savedModel(t, savedFixture(t, "version1.ssimv")).WithMetadata("b", "2").WithMetadata("a", "1")
	pairs := fileCount(2) + fileText("a") + fileText("1") + fileText("b") + fileText("2")
	if !bytes.Equal(savedBytes(t, m), withSections(t, 2, fileText("metadata")+fileText(pairs))) {
		t.Error("the file is not laid out as documented")
	}
}

func TestBadSectionsAreRefused(t *testing.T) {
	name, pair := fileText("metadata"), fileText("key")+fileText("value")
	good := name + fileText(fileCount(1)+pair)
	for want, sections := range map[string]string{
		`a section "later" that this release does not know; upgrade ssimv`: good + fileText("later") + fileText(""),

		`two sections named "metadata"`:      good + good,
		`the key "key" is given twice`:       name + fileText(fileCount(2)+pair+pair),
		`section "metadata": 1 bytes follow`: name + fileText(fileCount(1)+pair+"x"),
		`section "metadata": a part claims`:  name + fileText(fileCount(1<<30)+pair),
	} {
		loadMustSay(t, withSections(t, 2, sections), want)
	}
	for n := 1; n < len(good); n++ {
		loadMustSay(t, withSections(t, 2, good[:n]), "claims more bytes")
	}
	loadMustSay(t, withSections(t, 1, good), "follow its last part")
}
