// Package limit holds the bounds that keep a damaged or hostile file from
// exhausting time or memory. Each is set well above real use.
package limit

import (
	"context"
	"errors"
	"fmt"
	"io"
)

const (
	// Line is the most bytes in one row of a text table.
	Line = 64 << 20
	// Columns is the most columns in a table, or features in a view.
	Columns = 1 << 21
	// Nesting is the deepest that MATLAB cells and structs may be nested.
	Nesting = 16
	// Variables is the most variables in a MATLAB or NumPy file.
	Variables = 10_000

	// FloatSize is the bytes of a value in memory.
	FloatSize = 8
	// CheckEvery is how many ids or labels are handled between checks for a cancelled context.
	// They take a few milliseconds.
	CheckEvery = 1 << 16

	// A file may unpack to freeBytes plus maxRatio times its size. Real data
	// rarely passes a ratio of 100, and a run of zeros reaches 1000.
	freeBytes = 256 << 20
	maxRatio  = 500

	// readStep is how many bytes are read or unpacked at a time. They take a few milliseconds.
	readStep = 1 << 20
)

// Unpacked returns an error if a file of the given size may not unpack to so many bytes.
func Unpacked(bytes, fileSize int64) error {
	if bytes < 0 || bytes > freeBytes+maxRatio*fileSize {
		return fmt.Errorf("it unpacks to more than %d times its size; if it is sound, save it without compression", maxRatio)
	}
	return nil
}

// ErrMemory is wrapped by the error of [Memory].
var ErrMemory = errors.New("see --max-memory")

// Memory returns an error if what needs more than the allowed bytes. The need
// is a float64 so that products of claimed sizes cannot overflow.
func Memory(what string, need float64, allowed int64) error {
	if need > float64(allowed) {
		return fmt.Errorf("%s would take %s of memory, and the limit is %s (%w)", what, size(need), size(float64(allowed)), ErrMemory)
	}
	return nil
}

func size(bytes float64) string {
	units := []string{"bytes", "KiB", "MiB", "GiB", "TiB"}
	for ; bytes >= 1024 && len(units) > 1; units = units[1:] {
		bytes /= 1024
	}
	return fmt.Sprintf("%.4g %s", bytes, units[0])
}

// Budget counts what is read from one file into memory.
type Budget struct {
	FileSize int64
	MaxBytes int64
	spent    int64
}

// Spend accounts for n more bytes, or refuses them.
func (b *Budget) Spend(n int64) error {
	if err := Memory("its contents", float64(b.spent)+float64(n), b.MaxBytes); err != nil {
		return err
	}
	b.spent += n
	return Unpacked(b.spent, b.FileSize)
}

// Read spends and reads n bytes. Its buffer grows as bytes arrive, so a false
// claim costs little.
func (b *Budget) Read(ctx context.Context, r io.Reader, n int64) ([]byte, error) {
	data, err := b.ReadAtMost(ctx, r, n)
	if err == nil && int64(len(data)) < n {
		return nil, fmt.Errorf("it is cut short or damaged: %w", io.ErrUnexpectedEOF)
	}
	return data, err
}

// ReadAtMost is Read for a stream that may end sooner.
func (b *Budget) ReadAtMost(ctx context.Context, r io.Reader, n int64) ([]byte, error) {
	if err := b.Spend(n); err != nil {
		return nil, err
	}
	const growth = 8
	data := make([]byte, 0, min(n, max(readStep, b.FileSize)))
	for have := int64(0); have < n; have = int64(len(data)) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if len(data) == cap(data) {
			data = append(make([]byte, 0, min(n, growth*have)), data...)
		}
		read, err := r.Read(data[have:min(cap(data), len(data)+readStep)])
		if data = data[:len(data)+read]; err == io.EOF {
			break
		} else if err != nil {
			return nil, fmt.Errorf("it is cut short or damaged: %w", err)
		}
	}
	return data, nil
}
