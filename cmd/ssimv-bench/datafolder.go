package main

import (
	"context"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

const (
	labelsFile = "labels.csv"
	// maxStemBytes keeps a file's name within the usual 255 bytes.
	maxStemBytes = 200
)

// dataFiles returns the files that hold views with these names, then the labels' file.
func dataFiles(folder string, views []string) []string {
	var files []string
	for _, stem := range viewStems(views) {
		files = append(files, path.Join(folder, stem+".csv"))
	}
	return append(files, path.Join(folder, labelsFile))
}

// viewStems returns a file name, without its ending, for each view. It is the
// view's name unless some system would refuse that, or confuse it with another.
func viewStems(views []string) []string {
	// Windows keeps the first for devices. A folder's reader takes the rest for no views.
	reserved := regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|^[.~]|^(prediction|imputed|summary|readme)|(^|[^a-z])labels?([^a-z]|$)|` +
		`^((ground[-_]?)?truth|licen[cs]e|notes?|meta[-_]?data|classes|masks?|requirements)$`)
	var stems []string
	for v, name := range views {
		stem := strings.Map(func(r rune) rune {
			if unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
				return '_'
			}
			return r
		}, name)
		if stem == "" || len(stem) > maxStemBytes || reserved.MatchString(stem) {
			stem = "view" + strconv.Itoa(v+1)
		}
		taken := func(other string) bool { return strings.EqualFold(stem, other) }
		for slices.ContainsFunc(stems, taken) || stem != name && slices.ContainsFunc(views, taken) {
			stem += "_"
		}
		stems = append(stems, stem)
	}
	return stems
}

func viewNames(d *dataset.Data) (names []string) {
	for _, v := range d.Views {
		names = append(names, v.Name)
	}
	return names
}

// writeData hands create the CSV files, in folder, that fit reads as d.
func writeData(ctx context.Context, folder string, d *dataset.Data, threads int, create func(name string, write func(io.Writer) error) error) error {
	files := dataFiles(folder, viewNames(d))
	table := func(file string, columns []string, appendCells func(line []byte, i int) []byte) error {
		if d.IDs != nil {
			columns = append([]string{idColumn(d)}, columns...)
		}
		return create(file, func(w io.Writer) error {
			if _, err := w.Write(csvout.Header(columns...)); err != nil {
				return err
			}
			return csvout.WriteRows(ctx, w, threads, d.Rows(), len(columns), func(line []byte, i int) []byte {
				if d.IDs != nil {
					line = append(csvout.AppendText(line, d.IDs[i]), ',')
				}
				return appendCells(line, i)
			})
		})
	}
	for v, view := range d.Views {
		err := table(files[v], view.Features, func(line []byte, i int) []byte {
			for _, x := range view.X.RawRowView(i) {
				line = append(csvout.AppendNumber(line, x), ',')
			}
			return line[:len(line)-1]
		})
		if err != nil {
			return err
		}
	}
	classes := textCells(d.Classes)
	return table(files[len(d.Views)], []string{"label"}, func(line []byte, i int) []byte {
		if d.Labels[i] < 0 {
			return append(line, '?')
		}
		return append(line, classes[d.Labels[i]]...)
	})
}
