package dataset

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/sparsetext"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// format is how a file is read.
type format int

const (
	unknownFormat format = iota
	textFormat
	npyFormat
	npzFormat
	matFormat
	workbookFormat
	parquetFormat
	marketFormat
	libsvmFormat
)

func (f format) isTable() bool { return f == textFormat || f == workbookFormat || f == parquetFormat }

var formats = map[string]format{
	".csv": textFormat, ".tsv": textFormat, ".tab": textFormat, ".txt": textFormat,
	".npy": npyFormat, ".npz": npzFormat, ".mat": matFormat,
	".xlsx": workbookFormat, ".xlsm": workbookFormat, ".parquet": parquetFormat, ".pq": parquetFormat,
	".mtx": marketFormat, ".libsvm": libsvmFormat, ".svm": libsvmFormat, ".svmlight": libsvmFormat,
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

// formatOf tells the format of a file by its ending and, unless that settles it,
// by its first bytes. Text is a table whatever its ending, as that of many an .xls file is.
func formatOf(path string) (format, error) {
	_, ending := splitName(path)
	known := formats[ending]
	if known != unknownFormat && ending != ".txt" {
		return known, nil
	}
	head := table.Head(path)
	switch text := bytes.TrimSpace(head); {
	case bytes.HasPrefix(head, []byte(sparsetext.MarketSignature)):
		return marketFormat, nil
	case sparsetext.IsLIBSVM(head):
		return libsvmFormat, nil
	case bytes.HasPrefix(head, []byte("PAR1")) && bytes.Contains(head, []byte{0}):
		return parquetFormat, nil
	case ending == ".arff", len(text) == 0, bytes.Contains(head, []byte{0}), bytes.IndexByte([]byte("{[\x80"), text[0]) >= 0:
		return textFormat, notRead(path, ending)
	}
	return textFormat, nil
}
