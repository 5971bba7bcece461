package sparsetext

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// MarketSignature starts a Matrix Market file.
const MarketSignature = "%%MatrixMarket"

// huge is what R's writeMM writes for NA, NaN and Inf, and with a minus for -Inf.
const huge = 1e308

// market is a Matrix Market file, as far as it has been read.
type market struct {
	budget           *limit.Budget
	listed, pattern  bool    // whether entries have their places, and no values
	mirror           float64 // the factor of an entry's twin across the diagonal, or 0
	rows, cols       int
	sized            bool
	claimed, entries int
	missing          int // the entries that were huge
	i, j             int // the place of the next entry, if places are not listed

	row, column []int
	values      []float64
}

// ReadMarket reads a Matrix Market file, and notes what it assumed.
func ReadMarket(ctx context.Context, r io.Reader, budget *limit.Budget) (a *array.Array, notes []string, err error) {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(buffered.Size()) // an error comes back on the next read
	first, _, _ := strings.Cut(string(head), "\n")
	banner := append(strings.Fields(strings.ToLower(first)), "", "", "", "", "")
	m := &market{budget: budget, listed: banner[2] == "coordinate", pattern: banner[3] == "pattern"}
	mirror, known := map[string]float64{"general": 0, "symmetric": 1, "skew-symmetric": -1}[banner[4]]
	if m.mirror = mirror; !known || banner[0] != strings.ToLower(MarketSignature) || !m.listed && (banner[2] != "array" || m.pattern) ||
		!slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, banner[3]) {
		return nil, nil, fmt.Errorf("line 1 is %.80q, not the start of a real Matrix Market file such as %q", first, MarketSignature+" matrix coordinate real general")
	}
	err = eachLine(ctx, buffered, '%', func(words [][]byte) error {
		if !m.sized {
			return m.readSize(words)
		}
		return m.readEntry(words)
	})
	switch {
	case err != nil:
		return nil, nil, err
	case !m.sized:
		return nil, nil, errors.New("it is cut short: the size is missing")
	case m.entries < m.claimed:
		return nil, nil, fmt.Errorf("it is cut short: it claims %d entries and has %d", m.claimed, m.entries)
	}
	if m.missing > 0 {
		notes = []string{fmt.Sprintf("the value 1e308, which R writes for NA and Inf, was read as missing (%d cells)", m.missing)}
	}
	return &array.Array{Rows: m.rows, Cols: m.cols, Sparse: array.Compress(m.cols, m.column, m.row, m.values)}, notes, nil
}

func (m *market) readSize(words [][]byte) error {
	if m.sized = true; len(words) != 2 && !m.listed || len(words) != 3 && m.listed {
		return errors.New("the size must be the rows, the columns and, in a coordinate file, the entries")
	}
	var errs [3]error
	m.rows, errs[0] = parseIndex(words[0], "number of rows", 0, math.MaxInt32)
	m.cols, errs[1] = parseIndex(words[1], "number of columns", 0, math.MaxInt32)
	switch {
	case m.mirror != 0 && m.rows != m.cols:
		errs[2] = errors.New("a symmetric matrix must be square")
	case m.listed:
		m.claimed, errs[2] = parseIndex(words[2], "number of entries", 0, math.MaxInt/entrySize)
	case m.mirror == 0:
		m.claimed = m.rows * m.cols
	default:
		m.claimed, m.i = m.rows*(m.rows+int(m.mirror))/2, m.top(0)
	}
	return cmp.Or(cmp.Or(errs[:]...), m.budget.Spend(8*(int64(m.rows)+int64(m.cols))))
}

// top returns the first row that column j stores, if places are not listed.
func (m *market) top(j int) int { return map[float64]int{1: j, -1: j + 1}[m.mirror] }

func (m *market) readEntry(words [][]byte) error {
	want := 1
	if m.pattern {
		want = 2
	} else if m.listed {
		want = 3
	}
	if m.entries++; m.entries > m.claimed {
		return fmt.Errorf("the file claims %d entries and has more", m.claimed)
	}
	if len(words) != want {
		return fmt.Errorf("an entry needs %d numbers, not %d", want, len(words))
	}
	i, j, x := m.i+1, m.j+1, 1.0
	var errs [3]error
	if m.listed {
		i, errs[0] = parseIndex(words[0], "row", 1, m.rows)
		j, errs[1] = parseIndex(words[1], "column", 1, m.cols)
	} else if m.i++; m.i == m.rows {
		m.i, m.j = m.top(m.j+1), m.j+1
	}
	if !m.pattern {
		x, errs[2] = parseValue(words[want-1])
	}
	if err := cmp.Or(errs[:]...); err != nil || x == 0 {
		return err
	}
	switch x {
	case huge:
		x, m.missing = math.NaN(), m.missing+1
	case -huge:
		x = math.Inf(-1)
	}
	m.row, m.column, m.values = append(m.row, i-1), append(m.column, j-1), append(m.values, x)
	if m.mirror != 0 && i != j {
		m.row, m.column, m.values = append(m.row, j-1), append(m.column, i-1), append(m.values, m.mirror*x)
	}
	return m.budget.Spend(entrySize)
}
