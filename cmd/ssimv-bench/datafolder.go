package main

import (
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
