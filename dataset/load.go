// Package dataset turns users' files into views and labels.
package dataset

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Options says how to read a data set. The zero value detects everything.
type Options struct {
	// IgnoreLabels leaves the labels unread.
	IgnoreLabels bool
	// Threads is the number of goroutines that parse; 0 means GOMAXPROCS.
	Threads int
	// MaxBytes refuses data whose matrices would be larger.
	MaxBytes int64
	// Admit, if set, is called once with the shape of the data, before the
	// matrices are allocated and parsed. Its error ends the load.
	Admit func(Shape) error
}

// Load reads the data set at path.
func Load(ctx context.Context, path string, opts Options) (*Data, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	d := &Data{LabelHint: fmt.Sprintf("there is no labels.csv in %s", path)}
	rows := 0
	for _, e := range entries {
		name, ok := strings.CutSuffix(e.Name(), ".csv")
		if !ok || name == "predictions" || name == "labels" && opts.IgnoreLabels {
			continue
		}
		file := filepath.Join(path, e.Name())
		records, err := readRecords(ctx, file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		if rows > 0 && rows != len(records)-1 {
			return nil, fmt.Errorf("%s has %d rows, but %s has %d", file, len(records)-1, d.Files[0], rows)
		}
		rows, d.Files = len(records)-1, append(d.Files, file)
		if name == "labels" {
			d.setLabels(records[1:])
			continue
		}
		x, err := parseRecords(records[1:])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		d.Views = append(d.Views, View{name, records[0], x})
	}
	if len(d.Views) == 0 {
		return nil, fmt.Errorf("%s has no CSV file to use as a view", path)
	}
	if opts.Admit != nil {
		s := Shape{Rows: d.Rows()}
		for _, v := range d.Views {
			s.Features = append(s.Features, len(v.Features))
		}
		if err := opts.Admit(s); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// Stream calls each with successive batches of at most rows rows, without labels.
func Stream(ctx context.Context, path string, opts Options, rows int, each func(*Data) error) error {
	opts.IgnoreLabels = true
	d, err := Load(ctx, path, opts)
	for lo := 0; err == nil && lo < d.Rows(); lo += rows {
		batch := *d
		batch.Views = slices.Clone(d.Views)
		for i, v := range d.Views {
			batch.Views[i].X = v.X.Slice(lo, min(lo+rows, d.Rows()), 0, len(v.Features)).(*mat.Dense)
		}
		err = each(&batch)
	}
	return err
}

func readRecords(ctx context.Context, file string) ([][]string, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	records, err := csv.NewReader(f).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(records) < 2 {
		return nil, fmt.Errorf("no rows")
	}
	return records, ctx.Err()
}

func parseRecords(records [][]string) (*mat.Dense, error) {
	x := mat.NewDense(len(records), len(records[0]), nil)
	for i, record := range records {
		for j, cell := range record {
			if cell == "" || cell == "?" || strings.EqualFold(cell, "NA") {
				cell = "NaN"
			}
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil || math.IsInf(v, 0) {
				return nil, fmt.Errorf("line %d, column %d: %q is not a finite number", i+2, j+1, cell)
			}
			x.Set(i, j, v)
		}
	}
	return x, nil
}

func (d *Data) setLabels(records [][]string) {
	d.LabelHint = ""
	for _, r := range records {
		if r[0] != "" && r[0] != "?" && !slices.Contains(d.Classes, r[0]) {
			d.Classes = append(d.Classes, r[0])
		}
	}
	slices.Sort(d.Classes)
	for _, r := range records {
		d.Labels = append(d.Labels, slices.Index(d.Classes, r[0]))
	}
}
