package parquetfile

import (
	"fmt"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// column is a column of the table.
type column struct {
	name string
	// index and categorical are what pandas knew it as.
	index, categorical bool

	// A column that is stored has a leaf of the schema, and a writer.
	leaf  int
	write writer
	// One that is not has derive, which appends its cell in a row of the part.
	derive func(line []byte, row int64) []byte
}

// listColumns finds the plain columns, and puts the index of pandas first, as its CSV files have it.
func (p *part) listColumns() error {
	var leaves []format.SchemaElement
	for _, element := range p.Metadata().Schema {
		if element.Type.Valid && element.NumChildren.V == 0 {
			leaves = append(leaves, element)
		}
	}
	var indexes, others []column
	categorical := p.pandas.categoricals()
	for _, c := range p.Root().Columns() {
		next := column{name: c.Name(), leaf: c.Index(), categorical: categorical[c.Name()]}
		if c.Leaf() && !c.Repeated() {
			next.write = writerOf(c.Type(), leaves[c.Index()])
		}
		next.index = p.pandas.isIndex(next.name)
		if strings.HasPrefix(next.name, "__index_level_") || next.name == "__null_dask_index__" {
			next.name = ""
		}
		switch {
		case next.write == nil:
			p.omitted = append(p.omitted, c.Name())
		case next.index:
			indexes = append(indexes, next)
		default:
			others = append(others, next)
		}
	}
	if p.columns = append(indexes, others...); len(p.columns) == 0 || len(p.columns) > limit.Columns {
		return fmt.Errorf("it needs from 1 to %d columns of numbers or text; give each element of a list a column of its own", limit.Columns)
	}
	return nil
}

func (p *part) names() (names []string) {
	for _, c := range p.columns {
		names = append(names, c.name)
	}
	return names
}
