package main

import (
	"cmp"
	"context"
	"io"
	"path"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
	"github.com/ssimv-tsk/ssimv/internal/filename"
)

const labelsFile = "labels.csv"

// dataFiles returns the files that hold views with these names, then the labels' file.
func dataFiles(folder string, views []string) []string {
	var files []string
	for _, stem := range filename.Stems(views) {
		files = append(files, path.Join(folder, stem+".csv"))
	}
	return append(files, path.Join(folder, labelsFile))
}

func viewNames(d *dataset.Data) (names []string) {
	for _, v := range d.Views {
		names = append(names, v.Name)
	}
	return names
}

// releaseViews takes the values out of d, so that their memory can be freed.
func releaseViews(d *dataset.Data) {
	for v := range d.Views {
		d.Views[v].X, d.Views[v].Sparse = nil, nil
	}
}

// appendCells appends row i of a view. A category is written as its likeliest value.
func appendCells(line []byte, v dataset.View, i int) []byte {
	row, categories := v.Row(i, nil), v.Categories
	for j := 0; j < len(row); line = append(line, ',') {
		if len(categories) == 0 || categories[0].First != j {
			line = csvout.AppendNumber(line, row[j])
			j++
			continue
		}
		line = csvout.AppendText(line, cmp.Or(categories[0].Value(row), "NA"))
		j, categories = j+len(categories[0].Values), categories[1:]
	}
	return line[:len(line)-1]
}

// writeData hands create the CSV files, in folder, that fit reads as d.
func writeData(ctx context.Context, folder string, d *dataset.Data, threads int, create func(name string, write func(io.Writer) error) error) error {
	files := dataFiles(folder, viewNames(d))
	table := func(file string, columns []string, appendRow func(line []byte, i int) []byte) error {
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
				return appendRow(line, i)
			})
		})
	}
	for v, view := range d.Views {
		err := table(files[v], view.Columns(), func(line []byte, i int) []byte { return appendCells(line, view, i) })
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
