package array

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset/internal/number"
)

// This file reads vectors as texts: labels, ids, subjects and batches.

// IsCellOfValues reports whether a is a vector of cells that each hold one value, or none.
func (a *Array) IsCellOfValues() bool {
	return len(a.Cells) > 0 && a.IsVector() && !slices.ContainsFunc(a.Cells, func(c *Array) bool {
		return c.Rows*c.Cols > 1 || len(c.Cells) > 0 || c.Unreadable != ""
	})
}

// IsVectorOf reports whether a is a vector of n numbers or texts.
func (a *Array) IsVectorOf(n int) bool {
	return a.IsVector() && a.Rows*a.Cols == n && (a.IsNumeric() || a.Texts != nil || a.IsCellOfValues())
}

// AsTexts returns each value of a vector as text, and NaN as "".
func (a *Array) AsTexts(ctx context.Context) ([]string, error) {
	if a.Texts != nil {
		return a.Texts, nil
	}
	texts := make([]string, a.Rows*a.Cols)
	for i, cell := range a.Cells {
		one, err := cell.AsTexts(ctx)
		if err != nil {
			return nil, err
		}
		copy(texts[i:i+1], one)
	}
	if !a.IsNumeric() {
		return texts, nil
	}
	values, err := a.Values(ctx)
	for i, x := range values {
		switch {
		case math.Abs(x) >= number.MaxWhole:
			return nil, fmt.Errorf("value %d is %v, which is infinite or too large to be exact; save the values as text", i+1, x)
		case x == math.Trunc(x):
			texts[i] = strconv.FormatInt(int64(x), 10)
		case !math.IsNaN(x):
			texts[i] = strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	return texts, err
}
