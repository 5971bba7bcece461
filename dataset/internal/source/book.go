package source

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// book is an open workbook.
type book struct {
	format.Book
	path          string
	shown, hidden []string
	sheets        map[string]*table.Rendition // those read so far; nil if empty
}

func (o *opener) openBook(ctx context.Context, path string) (*book, error) {
	if b := o.books[path]; b != nil {
		return b, nil
	}
	kind, err := o.formatOf(ctx, path)
	if err != nil {
		return nil, err
	}
	contents, err := o.read(ctx, path, kind)
	if err != nil {
		return nil, err
	}
	b := &book{Book: contents.Book, path: path, sheets: map[string]*table.Rendition{}}
	b.shown, b.hidden = b.Names()
	if o.books == nil {
		o.books = map[string]*book{}
	}
	o.books[path] = b
	return b, nil
}

func (b *book) pathOf(sheet string) string { return b.path + "[" + sheet + "]" }

// find returns the name of a sheet as the workbook spells it, or "".
func (b *book) find(name string) string {
	for _, sheet := range slices.Concat(b.shown, b.hidden) {
		if strings.EqualFold(sheet, name) {
			return sheet
		}
	}
	return ""
}

func (b *book) sheet(ctx context.Context, name string) (r *table.Rendition, err error) {
	r, read := b.sheets[name]
	if !read {
		if r, err = b.Sheet(ctx, name); err != nil {
			return nil, fmt.Errorf("%s: %w", b.pathOf(name), err)
		}
		b.sheets[name] = r
	}
	return r, nil
}

// filled returns the sheets that are shown and have cells.
func (b *book) filled(ctx context.Context) (names []string, err error) {
	for _, name := range b.shown {
		r, err := b.sheet(ctx, name)
		if err != nil {
			return nil, err
		}
		if r != nil {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s: it is empty", b.path)
	}
	return names, nil
}
