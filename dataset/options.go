package dataset

import (
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
)

// defaultMaxBytes holds 20 million rows of 100 features.
const defaultMaxBytes = 16 << 30

// Source says where one view comes from.
type Source struct {
	// Name defaults to the name of the file or variable.
	Name string
	// From is a file, if the data is a folder or has no path. For one table it
	// is a list of columns, as in Options.Drop but separated by commas. For a
	// .mat or .npz file it is a variable, such as X1, s.fea or X{2}.
	From string
}

// Options says how to read a data set. With the zero value, everything is detected from the
// files.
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
func (o Options) Validate() error { return o.request().Validate() }

// request returns the options as the stages of a load read them.
func (o Options) request() request.Options {
	r := request.Options{
		Labels: o.Labels, LabelColumn: o.LabelColumn, IgnoreLabels: o.IgnoreLabels, UnknownLabels: o.UnknownLabels, MinusOne: o.MinusOne,
		ID: o.ID, Subject: o.Subject, Batch: o.Batch, Drop: o.Drop, Categorical: o.Categorical, NA: o.NA,
		Header: o.Header, SkipRows: o.SkipRows, Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding,
		Mask: o.Mask, SamplesIn: o.SamplesIn, Long: o.Long,
		Sparse: o.Sparse, Threads: o.Threads, MaxBytes: o.MaxBytes,
	}
	for _, v := range o.Views {
		r.Views = append(r.Views, request.View(v))
	}
	if r.MaxBytes <= 0 {
		r.MaxBytes = defaultMaxBytes
	}
	return r
}

// ErrTooLarge is wrapped by the error of data that would pass Options.MaxBytes.
var ErrTooLarge = limit.ErrMemory
