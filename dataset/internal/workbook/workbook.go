// Package workbook reads the sheets of an Excel workbook as tables.
//
// A workbook is a zip archive of XML parts (ECMA-376). One part lists the sheets,
// one holds the texts that cells share, and one the styles, which alone tell a
// date from a number. Each part is parsed as it is unpacked and to its very end,
// so that a fault anywhere in it is an error.
package workbook

import (
	"cmp"
	"context"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// Book is an open workbook.
type Book struct {
	archive *archive
	budget  *limit.Budget

	shown, hidden []string
	parts         map[string]string // of each sheet that has cells, by name

	texts    []string
	styles   []style
	from1904 bool // whether dates count from 1904, and not from 1900
}

// Open reads what the sheets of the workbook r share. r must stay open while they are read.
func Open(ctx context.Context, r io.ReaderAt, budget *limit.Budget) (*Book, error) {
	a, err := openArchive(r, budget.FileSize)
	if err != nil {
		return nil, err
	}
	roots, err := a.relationsOf(ctx, "")
	if err != nil {
		return nil, err
	}
	main := roots.first("officeDocument")
	related, err := a.relationsOf(ctx, main)
	if err != nil {
		return nil, err
	}
	b := &Book{archive: a, budget: budget, parts: map[string]string{}}
	if err := b.listSheets(ctx, main, related); err != nil {
		return nil, err
	}
	if err := b.readTexts(ctx, cmp.Or(related.first("sharedStrings"), a.beside(main, "sharedStrings.xml"))); err != nil {
		return nil, err
	}
	b.styles, err = readStyles(ctx, a, cmp.Or(related.first("styles"), a.beside(main, "styles.xml")))
	return b, err
}

// Names returns the names of the sheets that are shown, and of the others.
func (b *Book) Names() (shown, hidden []string) { return b.shown, b.hidden }

func (b *Book) listSheets(ctx context.Context, part string, related relations) error {
	return b.archive.walk(ctx, part, func(e element) error {
		switch e.path {
		case "workbookPr":
			b.from1904 = b.from1904 || e.attribute("date1904") == "1" || e.attribute("date1904") == "true"
		case "sheets/sheet":
			name, id := unescape(e.attribute("name")), e.attribute("id")
			at := slices.IndexFunc(related, func(r relation) bool { return r.id == id })
			if at < 0 || len(b.shown)+len(b.hidden) == len(related) {
				return damaged("the sheet %.60q has no part", name)
			}
			if related[at].kind == "worksheet" { // and no chart
				b.parts[name] = related[at].target
			}
			if strings.HasSuffix(strings.ToLower(e.attribute("state")), "hidden") {
				b.hidden = append(b.hidden, name)
			} else {
				b.shown = append(b.shown, name)
			}
		}
		return nil
	})
}

// readTexts reads the shared texts. One may come in runs of several styles, and
// with a guide to its pronunciation, which is no part of it.
func (b *Book) readTexts(ctx context.Context, part string) error {
	if part == "" {
		return nil
	}
	const textOverhead = 16
	var text []byte
	return b.archive.walk(ctx, part, func(e element) error {
		switch e.path {
		case "si/t", "si/r/t":
			text = append(text, e.text...)
			return b.budget.Spend(int64(len(e.text)))
		case "si":
			b.texts, text = append(b.texts, unescape(string(text))), text[:0]
			return b.budget.Spend(textOverhead)
		}
		return nil
	})
}

// escaped matches how a workbook writes a character that XML cannot hold.
var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern has checked the digits
		return string(rune(r))
	})
}
