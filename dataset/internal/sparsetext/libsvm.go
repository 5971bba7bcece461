package sparsetext

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// libsvmStart matches comments, rows without features, and then a label and an index:value.
var libsvmStart = regexp.MustCompile(`^(\s*(#.*|[-+]?[\d.]+\s*)\n)*\s*[-+]?[\d.][\d.,eE+-]*[ \t]+(qid:\d+[ \t]+)?\d+:[-+]?[\d.]+([eE][-+]?\d+)?(\s|$)`)

// IsLIBSVM reports whether a text starts as a LIBSVM file does.
func IsLIBSVM(head []byte) bool { return libsvmStart.Match(head) }

// ReadLIBSVM reads a LIBSVM or SVMlight file. Column j of x is the feature with
// the index j, so that column 0 is empty if the file counts from 1.
func ReadLIBSVM(ctx context.Context, r io.Reader, budget *limit.Budget) (x, labels *array.Array, err error) {
	s, labels := &array.Sparse{Start: []int{0}}, &array.Array{Cols: 1}
	x = &array.Array{Sparse: s, RowMajor: true}
	err = eachLine(ctx, r, '#', func(words [][]byte) error {
		label, first := "", len(s.Index)
		if !bytes.Contains(words[0], []byte{':'}) {
			label, words = strings.TrimPrefix(string(words[0]), "+"), words[1:] // a label is a number, so +1 is 1
		}
		for _, word := range words {
			index, value, ok := bytes.Cut(word, []byte{':'})
			if !ok {
				return fmt.Errorf("%.40q is not INDEX:VALUE", word)
			}
			if string(index) == "qid" {
				continue
			}
			j, badIndex := parseIndex(index, "index", 0, limit.Columns)
			v, badValue := parseValue(value)
			if err := errors.Join(badIndex, badValue); err != nil {
				return err
			}
			s.Index, s.Values, x.Cols = append(s.Index, j), append(s.Values, v), max(x.Cols, j+1)
		}
		if j, twice := repeated(s.Index[first:]); twice {
			return fmt.Errorf("the index %d occurs twice", j)
		}
		s.Start, labels.Texts = append(s.Start, len(s.Index)), append(labels.Texts, label)
		return budget.Spend(int64(1+len(words)) * entrySize / 2)
	})
	x.Rows, labels.Rows = len(labels.Texts), len(labels.Texts)
	return x, labels, err
}

func repeated(indices []int) (int, bool) {
	if !slices.IsSorted(indices) {
		indices = slices.Sorted(slices.Values(indices))
	}
	for k := 1; k < len(indices); k++ {
		if indices[k] == indices[k-1] {
			return indices[k], true
		}
	}
	return 0, false
}
