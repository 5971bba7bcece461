package dataset

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

// inParquet returns a Parquet file of rows, whose fields are its columns.
func inParquet[Row any](t *testing.T, rows []Row, options ...parquet.WriterOption) string {
	t.Helper()
	var b bytes.Buffer
	if err := parquet.Write(&b, rows, options...); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// onlyU is a row of one feature.
type onlyU struct {
	U float64 `parquet:"u"`
}

// ranged returns three rows whose index pandas kept as a range. name is in JSON.
func ranged(t *testing.T, name string, start, stop, step int) string {
	index := fmt.Sprintf(`{"index_columns": [{"kind": "range", "name": %s, "start": %d, "stop": %d, "step": %d}]}`, name, start, stop, step)
	return inParquet(t, []onlyU{{1}, {2}, {3}}, parquet.KeyValueMetadata("pandas", index))
}

func TestParquetFromPandas(t *testing.T) {
	checkStudies(t, []studyFiles{
		{path: "parquet-range-index/data", want: "30 rows: a 2 in 30 b 2 in 30 |  | patient_id"},
		{path: "parquet-named-index/d.parquet", want: "30 rows: d 2 in 30 |  | mrn"},
		{path: "parquet-named-index/d.parquet", opts: Options{ID: "none"}, want: "30 rows: d 2 in 30 |  |"},
		{path: "parquet-named-index/d.parquet", opts: Options{Like: `{"views":[{"name":"d","width":3,"columns":["mrn","a","b"]}]}`}, want: "30 rows: d 3 in 30 |  |"},
		{path: "parquet-categorical/d.parquet", want: "30 rows: d 7 in 30 |  |"},
		{path: "parquet-float16/d.parquet", want: "30 rows: d 3 in 30 |  |"},
		{path: "parquet-null-id/nullid", err: `a.parquet: row … column 1 ("id"): the id is empty`},
		{path: "parquet-decimal/declabel2.parquet", want: "30 rows: declabel2 1 in 30 | 1 15, 2 15 |"},
		{path: "parquet-decimal/decid", want: "30 rows: a 1 in 30 | x 15, y 15 | id"},
		{path: "parquet-subsecond-id/tsid", want: "30 rows: a 1 in 30 b 1 in 30 |  | id"},
	})
}

func TestARangeIndexPairsTheRightRows(t *testing.T) {
	d, err := Load(t.Context(), filepath.Join(fixtures, "cases/parquet-range-index/data"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, id := range d.IDs {
		if a, b := d.Views[0].At(i, 0), d.Views[1].At(i, 0); a != b || id != strconv.Itoa(i+1) {
			t.Errorf("row %d has the id %s, a = %v and b = %v", i, id, a, b)
		}
	}
}

func TestRangeIndexes(t *testing.T) {
	plain := ranged(t, "null", 0, 3, 1)
	checkReadings(t, []reading{
		{name: "named, and counting from 0", files: files{"a.parquet": ranged(t, `"tube"`, 0, 3, 1), "b.parquet": ranged(t, `"tube"`, 2, -1, -1)}, want: "a(u) 1; 2; 3 | b(u) 3; 2; 1 | tube 0 1 2"},
		{name: "only row numbers", files: files{"a.parquet": plain}, want: "a(u) 1; 2; 3", quiet: true},
		{name: "slices", files: files{"a.parquet": ranged(t, "null", 10, 16, 2), "b.parquet": ranged(t, "null", 12, 18, 2)}, want: "a(u) 1; 2; 3; _ | b(u) _; 1; 2; 3 | id 10 12 14 16"},
		{name: "of other rows", files: files{"a.parquet": ranged(t, `"tube"`, 1, 9, 1)}, want: "a(u) 1; 2; 3", warning: `"tube" of pandas is lost`},
		{name: "one table reversed", files: files{"a.parquet": plain, "b.parquet": ranged(t, "null", 2, -1, -1)}, err: "a.parquet and b.parquet … different indexes"},
	})
}

func TestParquetValues(t *testing.T) {
	type row struct {
		ID    deprecated.Int96 `parquet:"id"`
		Price int64            `parquet:"price,decimal(3:10)"`
	}
	const day = 2440588 + 365
	old := inParquet(t, []row{{deprecated.Int96{0, 0, day}, -5}, {deprecated.Int96{1_500_000_000, 0, day}, 12_000}})
	checkReadings(t, []reading{{name: "old timestamps and decimals", files: files{"a.parquet": old}, want: "a(price) -0.005; 12 | id 1971-01-01 1971-01-01 00:00:01.5"}})

	d, err := Load(t.Context(), filepath.Join(fixtures, "cases/parquet-float16/d.parquet"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if v := d.Views[0]; outline(d) != "30 rows: d(a,half,dose)" || v.At(0, 2)+v.At(1, 2)+v.At(2, 2) != 3 {
		t.Errorf("half-precision numbers were read as %s", show(d))
	}
}

// relabelled is a codec that claims to be another, or that spoils what it writes.
type relabelled struct {
	compress.Codec
	as   format.CompressionCodec
	edit func(page []byte) []byte
}

func (c relabelled) CompressionCodec() format.CompressionCodec { return c.as }

func (c relabelled) Encode(dst, src []byte) ([]byte, error) {
	page, err := c.Codec.Encode(dst, src)
	if c.edit != nil {
		page = c.edit(page)
	}
	return page, err
}

func TestParquetPages(t *testing.T) {
	with := func(codec compress.Codec) files {
		return files{"a.parquet": inParquet(t, []onlyU{{1}, {2}}, parquet.Compression(codec))}
	}
	spoil := func(page []byte) []byte { return bytes.Repeat([]byte{0xff}, len(page)) }
	checkReadings(t, []reading{
		{name: "LZ4", files: with(&parquet.Lz4Raw), want: "a(u) 1; 2"},
		{name: "damaged LZ4", files: with(relabelled{&parquet.Lz4Raw, format.Lz4Raw, spoil}), err: `a.parquet: column "u": it is damaged`},
		{name: "the LZ4 of Hadoop", files: with(relabelled{&parquet.Lz4Raw, format.Lz4, nil}), err: "outdated codec LZ4 … snappy"},
		{name: "a page without values", files: with(relabelled{&parquet.Snappy, format.Snappy, func([]byte) []byte { return nil }}), err: "version 2 page without values"},
	})
}

func TestParquetWithoutATotalOfRows(t *testing.T) {
	file := inParquet(t, []onlyU{{1}, {2}})
	footer := len(file) - 8 - int(binary.LittleEndian.Uint32([]byte(file[len(file)-8:])))
	const twoRows = "\x16\x04\x19" // the total, and the start of the list of groups
	total := func(field string) files {
		return files{"a.parquet": file[:footer] + strings.Replace(file[footer:], twoRows, field, 1)}
	}
	checkReadings(t, []reading{
		{name: "none", files: total("\x16\x00\x19"), want: "a(u) 1; 2"},
		{name: "another", files: total("\x16\x06\x19"), err: "counts of rows disagree"},
	})
}

func TestParquetLimits(t *testing.T) {
	checkStudies(t, []studyFiles{
		{path: "slow-limits/pq_rows_under.parquet", err: "100000000 rows … more than 500 times its size"},
		{path: "slow-limits/pq_dicttext.parquet", err: "texts … more than 500 times its size"},
	})
}

func TestParquetParts(t *testing.T) {
	checkStudies(t, []studyFiles{
		{path: "parquet-parts/data", want: "60 rows: data 2 in 60 |  |", warning: "2 Parquet parts … one table"},
		{path: "parquet-parts/data", opts: Options{Views: views("p", "a", "q", "b")}, want: "60 rows: p 1 in 60 q 1 in 60 |  |"},
		{path: "parquet-parts/data", opts: Options{Views: views("", "part-0.parquet", "", "part-1.parquet")}, want: "30 rows: part-0 2 in 30 part-1 2 in 30 |  |"},
		{path: "parquet-parts/study2", want: "60 rows: clinic 1 in 60 rna 1 in 60 |  |"},
		{path: "parquet-parts/hive", want: "30 rows: hive 1 in 30 | x 15, y 15 |"},
	})
}

func TestFoldersOfParts(t *testing.T) {
	type uw struct {
		U float64 `parquet:"u"`
		W float64 `parquet:"w"`
	}
	type wu struct {
		W float64 `parquet:"w"`
		U float64 `parquet:"u"`
	}
	u := func(x float64) string { return inParquet(t, []onlyU{{x}}) }
	both := inParquet(t, []uw{{1, 2}})
	spark := files{"t/part-2.parquet": u(2), "t/part-10.parquet": u(3), "t/part-00001-ab.c000.snappy.parquet": u(1), "t/_SUCCESS": "", "t/.part-2.parquet.crc": "x"}
	hive := files{"t/class=a%2Fb/n=1/x.parquet": u(1), "t/class=__HIVE_DEFAULT_PARTITION__/n=2/x.parquet": u(2)}
	checkReadings(t, []reading{
		{name: "in order of number", files: spark, path: "t", want: "t(u) 1; 2; 3"},
		{name: "beside the labels", files: spark.with("t/labels.csv", "class\np\nq\n?\n"), path: "t", want: "t(u) 1; 2; 3 | labels p q ?"},
		{name: "beside another view", files: spark.with("t/z.csv", "w\n4\n5\n6\n"), path: "t", want: "t(u) 1; 2; 3 | z(w) 4; 5; 6"},
		{name: "a view and the labels", files: files{"a.parquet/x.parquet": u(5), "a.parquet/y.parquet": u(6), "labels/part.0.parquet": u(0), "labels/part.1.parquet": u(1)}, want: "a(u) 5; 6 | labels 0 1"},
		{name: "columns in another order", files: files{"t/part-0.parquet": both, "t/part-1.parquet": inParquet(t, []wu{{4, 3}})}, want: "t(u,w) 1 2; 3 4"},
		{name: "numbered files with one schema", files: files{"t/data_0.parquet": u(1), "t/data_1.parquet": u(2)}, path: "t", want: "t(u) 1; 2", warning: "one table … --view"},
		{name: "numbered files that differ", files: files{"data_0.parquet": u(1), "data_1.parquet": both}, want: "data_0(u) 1 | data_1(u,w) 1 2"},
		{name: "views of an earlier fit", files: files{"part-0.parquet": u(1), "part-1.parquet": u(2)}, opts: Options{Like: `{"views":[{"name":"part-0","width":1},{"name":"part-1","width":1}]}`}, want: "part-0(u) 1 | part-1(u) 2"},
		{name: "a subfolder that an earlier fit did not read", files: spark.with("a.csv", "w\n4\n"), opts: Options{Like: `{"views":[{"name":"a","width":1}]}`}, want: "a(w) 4", warning: "not read as views: t"},
		{name: "partitions", files: hive, path: "t", want: "t(u,n) 2 2; 1 1 | labels ? a/b"},
		{name: "ranges", files: files{"t/part.0.parquet": ranged(t, `"tube"`, 1, 4, 1), "t/part.1.parquet": ranged(t, `"tube"`, 4, 7, 1)}, want: "t(u) 1; 2; 3; 1; 2; 3 | tube 1 2 3 4 5 6"},

		{name: "partitions paired by order", files: hive.with("b.csv", "w\n1\n2\n"), err: "t is saved in folders … no longer in their order"},
		{name: "other columns", files: files{"part-0.parquet": u(1), "part-1.parquet": both}, err: `part-0.parquet and part-1.parquet … "u" and the other "u", "w"`},
		{name: "a damaged part", files: spark.with("t/part-3.parquet", "PAR1"), err: "t: part-3.parquet: it is not a Parquet file"},
	})
}
