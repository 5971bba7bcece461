// Package workbook reads the sheets of an Excel workbook as tables.
package workbook

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// shownRows at the top of a sheet are also read as Excel shows them, which tells dates from numbers.
const shownRows = 200

// Book is a workbook, unpacked in memory.
type Book struct {
	file   *excelize.File
	budget *limit.Budget
	// Sheets and Hidden are the names of the sheets that are shown, and of the others.
	Sheets, Hidden []string
	// Notes lists what may make the cells differ from those that Excel shows.
	Notes []string
}

// Open reads the workbook r.
func Open(ctx context.Context, r io.ReaderAt, budget *limit.Budget) (b *Book, err error) {
	defer survive(&err)
	b = &Book{budget: budget}
	unpacked, err := b.check(ctx, r)
	if err != nil {
		return nil, err
	}
	// Equal limits keep every part in memory, and none in a temporary file.
	b.file, err = excelize.OpenReader(io.NewSectionReader(r, 0, budget.FileSize), excelize.Options{UnzipSizeLimit: unpacked + 1, UnzipXMLSizeLimit: unpacked + 1})
	if err != nil {
		return nil, fmt.Errorf("it is a damaged workbook: %w", err)
	}
	for _, name := range b.file.GetSheetList() {
		if shown, _ := b.file.GetSheetVisible(name); shown {
			b.Sheets = append(b.Sheets, name)
		} else {
			b.Hidden = append(b.Hidden, name)
		}
	}
	return b, nil
}

// Names returns the names of the sheets that are shown, and of the others.
func (b *Book) Names() (shown, hidden []string) { return b.Sheets, b.Hidden }

// survive turns a panic of the library, on a damaged file, into an error.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("it is a damaged workbook: %v", cause)
	}
}

// unworked matches the end of a formula that has no value saved with it.
var unworked = regexp.MustCompile(`^</f>(<v ?/>|<v></v>)?</c>`)

// check refuses a file that is not a sound workbook or unpacks to too much, and returns its unpacked size.
func (b *Book) check(ctx context.Context, r io.ReaderAt) (unpacked int64, err error) {
	archive, err := zip.NewReader(r, b.budget.FileSize)
	if err != nil {
		return 0, errors.New("it is not an .xlsx workbook, or is cut short or has a password; save it again as .xlsx or CSV")
	}
	if len(archive.File) > limit.Variables {
		return 0, fmt.Errorf("it has more than %d parts", limit.Variables)
	}
	for _, f := range archive.File {
		size := int64(min(f.UncompressedSize64, math.MaxInt64/limit.Variables))
		if err := b.budget.Spend(size); err != nil {
			return 0, err
		}
		unpacked += size
	}
	for _, f := range archive.File {
		part, err := f.Open()
		if err != nil {
			return 0, fmt.Errorf("it is a damaged workbook: %w", err)
		}
		// The library ignores a wrong checksum, which reading to the end verifies.
		scratch := limit.Budget{FileSize: b.budget.FileSize, MaxBytes: b.budget.MaxBytes}
		text, err := scratch.Read(ctx, part, int64(f.UncompressedSize64))
		if err == nil {
			_, err = io.Copy(io.Discard, part)
		}
		if part.Close(); err != nil {
			return 0, fmt.Errorf("%.60q: %w", f.Name, err)
		}
		if path.Base(path.Dir(f.Name)) == "worksheets" && path.Ext(f.Name) == ".xml" {
			if err := b.checkSheet(text); err != nil {
				return 0, err
			}
		}
	}
	return unpacked, nil
}

func (b *Book) checkSheet(text []byte) error {
	// The library takes a sheet whose cells never end for a shorter one.
	const mark = "sheetData"
	if last := bytes.LastIndex(text, []byte(mark)); last >= 0 && last == bytes.Index(text, []byte(mark)) && !bytes.HasPrefix(bytes.TrimSpace(text[last+len(mark):]), []byte("/")) {
		return errors.New("it is a damaged workbook: a sheet is cut short")
	}
	note := func(text string) {
		if !slices.Contains(b.Notes, text) {
			b.Notes = append(b.Notes, text)
		}
	}
	if bytes.Contains(text, []byte("<mergeCell ")) {
		note("it has merged cells, of which only the first holds the value")
	}
	for at := 0; ; at++ {
		next := bytes.Index(text[at:], []byte("</f>"))
		if next < 0 {
			return nil
		}
		// A formula whose value is an empty text has the type str.
		if at += next; unworked.Match(text[at:min(len(text), at+20)]) && !bytes.Contains(text[max(0, bytes.LastIndex(text[:at], []byte("<c "))):at], []byte(`t="str"`)) {
			note("formulas that were saved without their values were read as missing; open and save it in a spreadsheet to have them worked out")
			return nil
		}
	}
}

// Sheet returns the cells of a sheet, or nil if it has none.
func (b *Book) Sheet(ctx context.Context, name string) (r *table.Rendition, err error) {
	defer survive(&err)
	writers, err := b.findWriters(ctx, name)
	if err != nil {
		return nil, err
	}
	var lines [][]byte
	var widths []int
	first, width := math.MaxInt, 0 // the columns that are used
	err = b.eachRow(ctx, name, true, func(cells []string) (bool, error) {
		for j, cell := range cells {
			if cell == "" {
				continue
			}
			if first, width = min(first, j), max(width, j+1); writers[j] != nil {
				cells[j] = writers[j](cell)
			}
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		lines, widths = append(lines, table.Joined(cells...)), append(widths, max(1, len(cells)))
		return true, b.budget.Spend(int64(len(cells)))
	})
	if err != nil || width == 0 {
		return nil, err
	}
	if err := b.budget.Spend(int64(len(lines)) * int64(width)); err != nil {
		return nil, fmt.Errorf("with its %d rows of %d columns, %w", len(lines), width, err)
	}
	tabs := bytes.Repeat([]byte{'\t'}, width)
	for i := range lines {
		lines[i] = append(lines[i], tabs[:width-widths[i]]...)[first:]
	}
	r = table.InMemory(lines)
	r.Decimal = '.'
	r.Line = func(line int) string { return "row " + strconv.Itoa(line) }
	r.Place = func(line, j int, name string) string {
		cell, _ := excelize.CoordinatesToCellName(first+j+1, line)
		if name == "" {
			return "cell " + cell
		}
		return fmt.Sprintf("cell %s (%.60q)", cell, name)
	}
	return r, nil
}

// eachRow calls visit with the cells of each row, as stored or as shown, until it returns false or an error.
func (b *Book) eachRow(ctx context.Context, name string, stored bool, visit func(cells []string) (bool, error)) error {
	rows, err := b.file.Rows(name)
	if err != nil {
		return err
	}
	defer rows.Close()
	for more := true; more && rows.Next(); {
		cells, err := rows.Columns(excelize.Options{RawCellValue: stored})
		if err != nil {
			return fmt.Errorf("it is a damaged workbook: %w", err)
		}
		if more, err = visit(cells); err != nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
	}
	return rows.Error()
}

// findWriters returns, for the columns whose numbers stand for something else,
// how to write a cell: dates, TRUE and FALSE, and ids with leading zeros.
func (b *Book) findWriters(ctx context.Context, name string) (map[int]func(string) string, error) {
	const shownCells = 1 << 16
	var top [2][][]string
	for k := range top {
		size := 0
		err := b.eachRow(ctx, name, k == 0, func(cells []string) (bool, error) {
			top[k], size = append(top[k], cells), size+len(cells)
			return len(top[k]) < shownRows && (size < shownCells || len(top[k]) < 8), nil
		})
		if err != nil {
			return nil, err
		}
	}
	writers := map[int]func(string) string{}
	for i := range min(len(top[0]), len(top[1])) {
		for j := range min(len(top[0][i]), len(top[1][i])) {
			stored, shown := top[0][i][j], top[1][i][j]
			switch _, err := strconv.ParseFloat(stored, 64); {
			case err != nil:
			case table.IsDate(shown):
				writers[j] = writeDate
			case shown == "TRUE" || shown == "FALSE":
				writers[j] = writeTruth
			case len(shown) > len(stored) && strings.TrimLeft(shown, "0") == stored:
				writers[j] = func(cell string) string { return withZeros(cell, len(shown)) }
			}
		}
	}
	return writers, nil
}

func writeDate(cell string) string {
	days, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return cell
	}
	date, err := excelize.ExcelDateToTime(days, false)
	if err != nil {
		return cell
	}
	return strings.TrimSuffix(date.Format(time.DateTime), " 00:00:00")
}

func writeTruth(cell string) string {
	return cmp.Or(map[string]string{"0": "FALSE", "1": "TRUE"}[cell], cell)
}

func withZeros(cell string, digits int) string {
	if strings.Trim(cell, "0123456789") != "" {
		return cell
	}
	return strings.Repeat("0", max(0, digits-len(cell))) + cell
}
