// Package sparsetext reads the text formats of sparse matrices: Matrix Market and LIBSVM.
package sparsetext

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// entrySize is the bytes that an entry takes while a matrix is put together.
const entrySize = 40

// eachLine calls visit with the words of each line that has any before a comment.
func eachLine(ctx context.Context, r io.Reader, comment byte, visit func(words [][]byte) error) error {
	const checkEvery = 1 << 10
	s := bufio.NewScanner(r)
	s.Buffer(make([]byte, 0, 64<<10), limit.Line)
	var words [][]byte
	line := 1
	for ; s.Scan(); line++ {
		if line%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		text, _, _ := bytes.Cut(s.Bytes(), []byte{comment})
		words = words[:0]
		for word := range bytes.FieldsSeq(text) {
			words = append(words, word)
		}
		if len(words) == 0 {
			continue
		}
		if err := visit(words); err != nil {
			return errors.Join(s.Err(), fmt.Errorf("line %d: %w", line, err))
		}
	}
	if errors.Is(s.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than %d MiB", line, limit.Line>>20)
	}
	return s.Err()
}

func parseValue(word []byte) (float64, error) {
	x, err := strconv.ParseFloat(string(word), 64)
	if err != nil { // Fortran writes the exponent of a double with D
		x, err = strconv.ParseFloat(strings.Replace(strings.ToLower(string(word)), "d", "e", 1), 64)
	}
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a number", word)
	}
	return x, nil
}

// parseIndex returns a whole number from first to last.
func parseIndex(word []byte, what string, first, last int) (int, error) {
	n, err := strconv.Atoi(string(word))
	if err != nil || n < first || n > last {
		return 0, fmt.Errorf("the %s is %.40q, and must be from %d to %d", what, word, first, last)
	}
	return n, nil
}
