package csvout

import (
	"context"
	"io"

	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

const (
	// chunkCells makes a chunk about 100 kB of text, which stays in cache.
	chunkCells = 8 << 10
	// chunksPerThread are formatted between writes, to even out the threads.
	chunksPerThread = 8
)

// WriteRows writes a line for each of the rows, which have about the given
// number of cells. appendRow appends row i without its line end, and is called
// from up to threads goroutines at once; 0 means GOMAXPROCS.
func WriteRows(ctx context.Context, w io.Writer, threads, rows, cells int, appendRow func(line []byte, i int) []byte) error {
	grain := max(1, chunkCells/max(1, cells))
	chunks := make([][]byte, min(chunksPerThread*parallel.Threads(threads), rows/grain+1))
	for first := 0; first < rows; first += grain * len(chunks) {
		n := min(grain*len(chunks), rows-first)
		err := parallel.For(ctx, threads, n, grain, func(_, lo, hi int) {
			text := chunks[lo/grain][:0]
			for i := lo; i < hi; i++ {
				text = append(appendRow(text, first+i), '\n')
			}
			chunks[lo/grain] = text
		})
		for c := 0; err == nil && c*grain < n; c++ {
			_, err = w.Write(chunks[c])
		}
		if err != nil {
			return err
		}
	}
	return nil
}
