package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

const (
	// defaultMaxBytes holds 20 million rows of 100 features.
	defaultMaxBytes = 16 << 30
	// none turns off the search for an id column or a mask.
	none = "none"
)

// Source says where one view comes from.
type Source struct {
	// Name defaults to the name of the file or variable.
	Name string
	// From is a file, if the data is a folder or has no path. For one table it
	// is a list of columns, as in Options.Drop but separated by commas. For a
	// .mat or .npz file it is a variable, such as X1, s.fea or X{2}.
	From string
}

// Options says how to read a data set. The zero value detects everything.
type Options struct {
	// Views names the views (--view).
	Views []Source
	// Labels is the file, variable or column that holds the labels (--labels).
	Labels string
	// LabelColumn is their column in a table, by name or from 1 (--label-column).
	LabelColumn string
	// IgnoreLabels leaves the labels unread. They are still no features.
	IgnoreLabels bool
	// UnknownLabels lists more labels that mean unknown (--unknown-label).
	UnknownLabels []string
	// MinusOne is "unknown" or "class": what the label -1 means (--minus-one).
	MinusOne string

	// ID is the column or variable that identifies rows, or "none" (--id).
	ID string
	// Subject and Batch each name a column of the labels file or of any view, or a
	// variable, that tells whom a row is from and with which rows it was measured
	// (--subject, --batch). It is never a feature. VIEW= in front confines it to
	// one view, and allows a position from 1.
	Subject, Batch string
	// Drop lists columns that are not features (--drop): a name, a position
	// from 1, a range such as 3-7 or first:last, or a pattern such as gene_*.
	// VIEW= in front confines it to the table of one view.
	Drop []string
	// Categorical lists columns, written as for Drop, whose values are
	// categories although they are numbers or many (--categorical).
	Categorical []string
	// NA lists more spellings of a missing number, such as -999 (--na).
	NA []string

	// Header is "yes" or "no": whether tables start with names (--header).
	Header string
	// SkipRows lines at the top of every table are passed over (--skip-rows).
	SkipRows int
	// Delimiter is one character, "tab" or "space" (--delimiter).
	Delimiter string
	// Decimal is "." or "," (--decimal).
	Decimal string
	// Encoding is that of tables without a byte-order mark (--encoding). The
	// default is UTF-8, with Windows-1252 for bytes that are not.
	Encoding string

	// Mask is the variable that says which rows have which views, or "none"
	// (--mask). 1 means present, or absent if the name has ~ before it.
	Mask string
	// SamplesIn is "rows" or "columns": where the samples of a table or an array
	// are, if the ids or sizes allow both (--samples-in).
	SamplesIn string
	// Long names the columns of tables that have a row per value, as
	// SAMPLE,FEATURE,VALUE or SAMPLE,FEATURE,VALUE,VIEW, or is "none" (--long).
	Long string

	// Like is the Data.Reading of earlier data. What the other options leave
	// open is then read as it was there, and columns of text get the same
	// features. A value that they did not have is missing, with a warning.
	Like string

	// Sparse stores a view in View.Sparse, not View.X, if it has 256 features
	// or more and at most a tenth of its cells are not zero.
	Sparse bool

	// Threads is the number of goroutines that parse. The default is GOMAXPROCS.
	Threads int
	// MaxBytes refuses, before allocating, data whose matrices would be
	// larger. The default is 16 GiB. Stream applies it to a batch.
	MaxBytes int64
	// Admit, if set, is called once with the shape of the data, before the
	// matrices are allocated and parsed. Its error ends the load.
	Admit func(Shape) error
}

// Validate reports options that are wrong whatever the data is. Load and Stream call it.
func (o Options) Validate() error {
	errs := []error{
		checkChoice("--minus-one", o.MinusOne, "unknown", "class"),
		checkChoice("--header", o.Header, "yes", "no"),
		checkChoice("--decimal", o.Decimal, ".", ","),
		checkChoice("--samples-in", o.SamplesIn, "rows", "columns"),
	}
	if o.SkipRows < 0 {
		errs = append(errs, fmt.Errorf("--skip-rows is %d, and cannot be negative", o.SkipRows))
	}
	if n := strings.Count(o.Long, ","); o.Long != "" && o.Long != none && n != 2 && n != 3 {
		errs = append(errs, fmt.Errorf("--long is %q; give the columns SAMPLE,FEATURE,VALUE or SAMPLE,FEATURE,VALUE,VIEW, or none", o.Long))
	}
	if o.Delimiter != "" && o.delimiter() == 0 {
		errs = append(errs, fmt.Errorf("--delimiter is %q; give tab, space, or one character that is not part of a number", o.Delimiter))
	}
	if o.Encoding != "" {
		if _, err := table.Encoding(o.Encoding); err != nil {
			errs = append(errs, fmt.Errorf("--encoding: %w", err))
		}
	}
	for i, v := range o.Views {
		if v.From == "" {
			errs = append(errs, fmt.Errorf("--view %q names no file, columns or variable; write NAME=SOURCE", v.Name))
		}
		if v.Name != "" && slices.ContainsFunc(o.Views[:i], func(u Source) bool { return u.Name == v.Name }) {
			errs = append(errs, fmt.Errorf("--view gives the name %q twice", v.Name))
		}
	}
	return errors.Join(errs...)
}

func checkChoice(flag, value, a, b string) error {
	if value != "" && value != a && value != b {
		return fmt.Errorf("%s is %q; give %q or %q", flag, value, a, b)
	}
	return nil
}

// delimiter returns 0 if none is given, or if it is not valid.
func (o Options) delimiter() byte {
	switch d := o.Delimiter; {
	case d == "tab" || d == `\t`:
		return '\t'
	case d == "space":
		return ' '
	case len(d) == 1 && strings.Contains(",;:|\t ~^!#$%&*/=@", d):
		return d[0]
	}
	return 0
}

func (o Options) forTables() table.Options {
	opts := table.Options{
		Delimiter: o.delimiter(), Encoding: o.Encoding, SkipRows: o.SkipRows,
		Header: o.Header == "yes", NoHeader: o.Header == "no", Missing: o.NA,
	}
	if o.Decimal != "" {
		opts.Decimal = o.Decimal[0]
	}
	return opts
}

// ErrTooLarge is wrapped by the error of data that would pass Options.MaxBytes.
var ErrTooLarge = limit.ErrMemory
