package dataset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// manyRows of a few numbers are enough for many chunks, and for several buffers of text.
const manyRows = 8000

// randomView returns a table of three features with the given ids, and its values by id.
func randomView(rng *rand.Rand, ids []int) (text string, values map[string][]float64) {
	values = map[string][]float64{}
	return lines("id,u,v,w", len(ids), func(i int) string {
		id, x := "s"+strconv.Itoa(ids[i]), []float64{rng.NormFloat64(), rng.ExpFloat64() * 1e-9, float64(rng.IntN(100))}
		values[id] = x
		return fmt.Sprintf("%s,%v,%v,%v", id, x[0], x[1], x[2])
	}), values
}

func TestLargeFilesAreExactAtAnyThreadCount(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	order := rng.Perm(manyRows)
	for name, second := range map[string][]int{"same order": order, "joined": rng.Perm(manyRows)[:manyRows/2]} {
		t.Run(name, func(t *testing.T) {
			a, aValues := randomView(rng, order)
			b, bValues := randomView(rng, second)
			labels := lines("id,class", len(second), func(i int) string { return fmt.Sprintf("s%d,%d", second[i], second[i]%3) })
			dir := files{"a.csv": a, "b.csv.gz": gzipped(strings.ReplaceAll(b, "\n", "\r\n")), "labels.csv": labels}.write(t)
			for _, threads := range []int{1, 2, 7} {
				d, err := Load(t.Context(), dir, Options{Threads: threads})
				if err != nil || d.Rows() != manyRows {
					t.Fatalf("%d threads: %v", threads, err)
				}
				for i, id := range d.IDs {
					label, inB := -1, bValues[id] != nil
					if inB {
						label = order[i] % 3
					}
					if !slices.Equal(d.Views[0].X.RawRowView(i), aValues[id]) || d.Labels[i] != label ||
						d.Views[1].Has(i) != inB || inB && !slices.Equal(d.Views[1].X.RawRowView(i), bValues[id]) {
						t.Fatalf("%d threads: row %d (%s) is wrong", threads, i, id)
					}
				}
			}
			// The limit is less than Load needs, and makes a join take several passes.
			checkStream(t, dir, Options{Threads: 3, MaxBytes: 100_000}, 777)
		})
	}
}

func TestTheFirstErrorIsReportedAtAnyThreadCount(t *testing.T) {
	const first = 3071 // the last row of a chunk, so that the next error is met sooner
	bad := func(from int) string {
		return lines("u,v", manyRows, func(i int) string {
			if i >= from {
				return "0.123456789012345678901234567890,oops"
			}
			return "0.123456789012345678901234567890,2"
		})
	}
	dir := files{"a.csv": bad(first), "b.csv": bad(200)}.write(t)
	for threads := 1; threads <= 8; threads++ {
		if _, err := Load(t.Context(), dir, Options{Threads: threads}); err == nil || !strings.Contains(err.Error(), fmt.Sprintf("a.csv: line %d,", first+2)) {
			t.Errorf("%d threads: got %v", threads, err)
		}
	}
}

func TestCancellation(t *testing.T) {
	for _, path := range []string{small.write(t), keyedFiles.write(t), filepath.Join(fixtures, "arrays"), filepath.Join(fixtures, "sparse.mat"), filepath.Join(fixtures, "compressed.npz")} {
		ctx, cancel := context.WithCancel(t.Context())
		if _, err := Load(ctx, path, Options{Admit: func(Shape) error { cancel(); return nil }}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled after the plan: got %v", path, err)
		}
		if _, err := Load(ctx, path, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled before: got %v", path, err)
		}
		ctx, cancel = context.WithCancel(t.Context())
		batches := 0
		if err := Stream(ctx, path, Options{}, 1, func(*Data) error { batches++; cancel(); return nil }); !errors.Is(err, context.Canceled) || batches != 1 {
			t.Errorf("%s, cancelled in a batch: got %v after %d batches", path, err, batches)
		}
		cancel()
	}
}

func TestAdmitSeesTheShapeBeforeAnyValueIsParsed(t *testing.T) {
	refusal := errors.New("too large")
	var got Shape
	dir := files{"a.csv": "u,v\n1,2\n3,inf\n5,6\n", "b.csv": "w\n1\n2\n3\n"}.write(t)
	_, err := Load(t.Context(), dir, Options{Admit: func(s Shape) error { got = s; return refusal }})
	if want := (Shape{Rows: 3, Features: []int{2, 1}}); err != refusal || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v and %v, want %v and the refusal", got, err, want)
	}
}

func TestMaxBytes(t *testing.T) {
	table := counted("u,v", 100, "%d.5,1")
	checkReadings(t, []reading{
		{name: "just enough", files: files{"a.csv": table}, opts: Options{MaxBytes: 1600}, outline: "100 rows: a(u,v)"},
		{name: "one table", files: files{"a.csv": table}, opts: Options{MaxBytes: 160}, err: "a.csv: its first 11 rows alone … the limit is 160 bytes"},
		{name: "all tables", files: files{"a.csv": table, "b.csv": table}, opts: Options{MaxBytes: 2048}, err: "100 rows of 4 features would take 3.125 KiB"},
		{name: "array", path: filepath.Join(fixtures, "arrays"), opts: Options{MaxBytes: 200}, err: "6 rows of 5 features"},
		{name: "sparse, by default", path: filepath.Join(fixtures, "huge_sparse.mat"), err: "1000000000 rows of 100 features … the limit is 16 GiB"},
	})
}

func TestStream(t *testing.T) {
	dir := files{"a.csv": "u,u\n1,2\n3,4\n5,oops\n7,8\n", "labels.csv": "not even\nas long\n"}.write(t)
	var rows, warnings int
	err := Stream(t.Context(), dir, Options{}, 1, func(d *Data) error {
		if d.Labels != nil || math.IsNaN(d.Views[0].X.At(0, 0)) {
			t.Errorf("got the batch %s", show(d))
		}
		rows, warnings = rows+d.Rows(), warnings+len(d.Warnings)
		return nil
	})
	if rows != 2 || warnings != 1 || err == nil || !strings.Contains(err.Error(), "line 4") {
		t.Errorf("got %d rows, %d warnings and %v; want 2, 1 and an error on line 4", rows, warnings, err)
	}
	stop := errors.New("stop")
	if err := Stream(t.Context(), dir, Options{}, 1, func(*Data) error { return stop }); err != stop {
		t.Errorf("got %v, want the callback's error", err)
	}
	if err := Stream(t.Context(), dir, Options{}, 0, nil); err == nil {
		t.Error("a batch of no rows gave no error")
	}
}
