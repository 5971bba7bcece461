package source

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/format"
	"github.com/ssimv-tsk/ssimv/dataset/internal/matfile"
	"github.com/ssimv-tsk/ssimv/dataset/internal/npy"
	"github.com/ssimv-tsk/ssimv/dataset/internal/parquetfile"
	"github.com/ssimv-tsk/ssimv/dataset/internal/sparsetext"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/dataset/internal/tenx"
	"github.com/ssimv-tsk/ssimv/dataset/internal/workbook"
)

// This file lists the formats, and tells which one a file is in.

// formats lists every format that is read. Of several with one ending, the last
// takes the files that none recognises.
var formats = []format.Format{
	format.Text{},
	workbook.Format{},
	tenx.Format{},
	sparsetext.Market{},
	sparsetext.LIBSVM{},
	parquetfile.Format{},
	parquetfile.Parts{},
	npy.Array{},
	npy.SciPy{},
	npy.Archive{},
	matfile.Format{},
}

// withEnding returns the formats whose files have this ending.
func withEnding(ending string) []format.Format {
	return slices.DeleteFunc(slices.Clone(formats), func(f format.Format) bool { return !slices.Contains(f.Traits().Endings, ending) })
}

// traitsOf returns the traits of the format that an ending suggests, which are zero if it suggests none.
func traitsOf(ending string) format.Traits {
	if found := withEnding(ending); len(found) > 0 {
		return found[len(found)-1].Traits()
	}
	return format.Traits{}
}

// spreadAt returns the format and the files of data that is spread over a folder, if
// path is that folder or stands for it, and else nil.
func spreadAt(path string) (format.Format, []string) {
	for _, f := range formats {
		if spread, ok := f.(format.Spread); ok {
			if members := spread.Members(path); members != nil {
				return f, members
			}
		}
	}
	return nil, nil
}

// isSource reports whether path is a file, or a folder that is read as one.
func isSource(path string) bool {
	spread, _ := spreadAt(path)
	return isFile(path) || spread != nil
}

// formatOf tells the format of a file by its ending and, unless that settles it,
// by its contents. Text is a table whatever its ending, as that of many an .xls file is.
func (o *opener) formatOf(ctx context.Context, path string) (format.Format, error) {
	if spread, _ := spreadAt(path); spread != nil {
		return spread, nil
	}
	_, ending := splitName(path)
	if known := withEnding(ending); len(known) > 0 && ending != ".txt" {
		last := len(known) - 1
		return cmp.Or(o.recognise(ctx, path, known[:last]), known[last]), nil
	}
	if found := o.recognise(ctx, path, formats); found != nil {
		return found, nil
	}
	head := table.Head(path)
	if text := bytes.TrimSpace(head); ending == ".arff" || len(text) == 0 || bytes.Contains(head, []byte{0}) || bytes.IndexByte([]byte("{[\x80"), text[0]) >= 0 {
		return format.Text{}, notRead(path, ending)
	}
	return format.Text{}, nil
}

// recognise returns the first of some formats that recognises a file, or nil.
// A file that cannot be opened is reported when it is read.
func (o *opener) recognise(ctx context.Context, path string, among []format.Format) format.Format {
	if len(among) == 0 || !isRegular(path) {
		return nil
	}
	file, err := o.open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	for _, f := range among {
		if f.Recognises(ctx, file) {
			return f
		}
	}
	return nil
}

// exports names the formats that are not read, and says how to get a table out of each.
var exports = []struct {
	endings   []string
	name, how string
}{
	{[]string{".arff"}, "an ARFF file", `in Python, pandas.DataFrame(scipy.io.arff.loadarff(FILE)[0]).map(lambda x: x.decode() if isinstance(x, bytes) else x).to_csv("data.csv", index=False)`},
	{[]string{".rds"}, "an R object", `in R, write.csv(readRDS(FILE), "data.csv")`},
	{[]string{".rdata", ".rda"}, "an R workspace", `in R, load(FILE), and then write.csv(X, "X.csv") for each view`},
	{[]string{".h5ad"}, "an AnnData file", `in Python, anndata.read_h5ad(FILE).to_df().to_parquet("rna.parquet"), and likewise .obs for the labels`},
	{[]string{".h5", ".hdf5", ".h5mu", ".loom"}, "an HDF5 file", `in Python, numpy.save("view.npy", h5py.File(FILE)[NAME]) for each view`},
	{[]string{".biom"}, "a BIOM table", "run biom convert --to-tsv -i FILE -o data.tsv"},
	{[]string{".xls", ".xlsb", ".ods", ".numbers"}, "a workbook in another format than .xlsx", "save it as .xlsx or CSV"},
	{[]string{".feather", ".arrow"}, "an Arrow file", `in Python, pandas.read_feather(FILE).to_parquet("data.parquet")`},
	{[]string{".pkl", ".pickle"}, "a Python pickle", `in Python, pandas.read_pickle(FILE).to_csv("data.csv")`},
	{[]string{".sav"}, "an SPSS file", `in R, write.csv(haven::read_sav(FILE), "data.csv")`},
	{[]string{".dta"}, "a Stata file", `in Python, pandas.read_stata(FILE).to_csv("data.csv")`},
	{[]string{".sas7bdat", ".xpt"}, "a SAS file", `in Python, pandas.read_sas(FILE, encoding="utf-8").to_csv("data.csv")`},
	{[]string{".json", ".jsonl"}, "a JSON file", `in Python, pandas.read_json(FILE).to_csv("data.csv"), with lines=True for JSON Lines`},
}

// notRead returns an error that names the format with this ending, or nil if it is not among exports.
func notRead(path, ending string) error {
	for _, e := range exports {
		if slices.Contains(e.endings, ending) {
			return fmt.Errorf("%s is %s, which is not read; %s", path, e.name, e.how)
		}
	}
	return nil
}
