package dataset

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// benchFolder writes 3 views of 32 features. Each row passes through edit, with its number.
func benchFolder(b *testing.B, rows, digits int, edit func(view, i int, row string) string) (dir string) {
	const views, features = 3, 32
	rng, f, size := rand.New(rand.NewPCG(1, 2)), files{}, 0
	for v := range views {
		header := strings.Join(strings.Fields(counted("", features, "f%d")), ",")
		text := lines(edit(v, -1, header), rows, func(i int) string {
			var row []byte
			for range features {
				row = append(strconv.AppendFloat(row, rng.NormFloat64(), 'g', digits, 64), ',')
			}
			return edit(v, i, string(row[:len(row)-1]))
		})
		f[fmt.Sprintf("view%d.csv", v)], size = text, size+len(text)
	}
	b.SetBytes(int64(size))
	return f.write(b)
}

func unedited(_, _ int, row string) string { return row }

func BenchmarkLoad(b *testing.B) {
	const rows, short, shortest = 20_000, 7, -1
	joined := func(view, i int, row string) string {
		if i < 0 {
			return "id," + row
		}
		return fmt.Sprintf("s%d,%s", (i+view*7)%rows, row)
	}
	for _, c := range []struct {
		name         string
		rows, digits int
		edit         func(view, i int, row string) string
	}{
		{"tiny", 100, short, unedited},
		{"plain", rows, short, unedited},
		{"exact", rows, shortest, unedited},
		{"crlf", rows, short, func(_, _ int, row string) string { return row + "\r" }},
		{"quoted", rows, short, func(_, _ int, row string) string { return `"` + strings.ReplaceAll(row, ",", `","`) + `"` }},
		{"joined", rows, short, joined},
	} {
		b.Run("csv="+c.name, func(b *testing.B) {
			dir := benchFolder(b, c.rows, c.digits, c.edit)
			for b.Loop() {
				if _, err := Load(b.Context(), dir, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkStream(b *testing.B) {
	dir := benchFolder(b, 20_000, 7, unedited)
	for b.Loop() {
		if err := Stream(b.Context(), dir, Options{}, 4096, func(*Data) error { return nil }); err != nil {
			b.Fatal(err)
		}
	}
}
