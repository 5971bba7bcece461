// Package request holds what the caller of a load asks for, in the form that
// every stage of the load reads.
package request

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// None turns off the search for an id column, a mask or long tables.
const None = "none"

// View is dataset.Source. Models hold it as JSON, so its fields keep their names.
type View struct{ Name, From string }

// Options has the fields of dataset.Options, which describes them.
type Options struct {
	Views []View

	Labels, LabelColumn string
	IgnoreLabels        bool
	UnknownLabels       []string
	MinusOne            string

	ID, Subject, Batch    string
	Drop, Categorical, NA []string

	Header, Delimiter, Decimal, Encoding string
	SkipRows                             int
	Mask, SamplesIn, Long                string

	Sparse   bool
	Threads  int
	MaxBytes int64
	// Streams says that the values will be read in batches.
	Streams bool
}

// Validate reports options that are wrong whatever the data is.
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
	if n := strings.Count(o.Long, ","); o.Long != "" && o.Long != None && n != 2 && n != 3 {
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
		if v.Name != "" && slices.ContainsFunc(o.Views[:i], func(u View) bool { return u.Name == v.Name }) {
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

// ForTables returns the options that say how to read the text of a table.
func (o Options) ForTables() table.Options {
	opts := table.Options{
		Delimiter: o.delimiter(), Encoding: o.Encoding, SkipRows: o.SkipRows,
		Header: o.Header == "yes", NoHeader: o.Header == "no", Missing: o.NA, UnknownLabels: o.UnknownLabels,
	}
	if o.Decimal != "" {
		opts.Decimal = o.Decimal[0]
	}
	return opts
}
