package parquetfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// This file checks the pages of a file before the library reads them. The library
// allocates whatever a page claims, never gives up on damaged LZ4, and calls a
// page damaged if it only lacks the means to read it.

// pageChecker checks the pages of one file.
type pageChecker struct {
	file     io.ReaderAt
	fileSize int64
	buffer   *bufio.Reader
	unpacked int64 // the bytes of the pages so far
}

func (p *part) checkPages(file io.ReaderAt) error {
	const headerSize = 256 // most headers are shorter
	checker := pageChecker{file: file, fileSize: p.Size(), buffer: bufio.NewReaderSize(nil, headerSize)}
	for _, group := range p.Metadata().RowGroups {
		for _, c := range p.columns {
			if err := checker.checkChunk(&group.Columns[c.leaf]); err != nil {
				return fmt.Errorf("column %.60q: %w", c.name, err)
			}
		}
	}
	return nil
}

var errPage = errors.New("it is cut short or damaged: a page has a faulty header")

func (c *pageChecker) checkChunk(chunk *format.ColumnChunk) error {
	meta := &chunk.MetaData
	switch {
	case chunk.FilePath != "":
		return fmt.Errorf("its values are in another file, %.60q; give the folder of the parts", chunk.FilePath)
	case meta.Codec == format.Lz4 || meta.Codec == format.LZO:
		return fmt.Errorf("it is compressed with the outdated codec %v, which is not read; save it again with snappy, zstd or LZ4_RAW", meta.Codec)
	}
	at := cmp.Or(meta.DictionaryPageOffset, meta.DataPageOffset)
	// Some writers overstate the size of a chunk, so its values tell where it ends.
	for end, values := at+meta.TotalCompressedSize, int64(0); at < end && values < meta.NumValues; {
		rest := io.NewSectionReader(c.file, at, end-at)
		c.buffer.Reset(rest)
		var header format.PageHeader
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(c.buffer)).Decode(&header); err != nil {
			return errPage
		}
		read, _ := rest.Seek(0, io.SeekCurrent) // asking cannot fail
		at += read - int64(c.buffer.Buffered())
		if err := c.checkPage(&header, meta.Codec, at); err != nil {
			return err
		}
		at += int64(header.CompressedPageSize)
		values += int64(header.DataPageHeader.V.NumValues) + int64(header.DataPageHeaderV2.V.NumValues)
	}
	return nil
}

// checkPage checks the page whose body starts at the given place in the file.
func (c *pageChecker) checkPage(header *format.PageHeader, codec format.CompressionCodec, at int64) error {
	v2 := header.DataPageHeaderV2.V
	levels := int64(v2.DefinitionLevelsByteLength) + int64(v2.RepetitionLevelsByteLength) // these are never compressed
	packed, unpacked := int64(header.CompressedPageSize), int64(header.UncompressedPageSize)
	if levels < 0 || packed < levels || unpacked < 0 || at+packed > c.fileSize {
		return errPage
	}
	values := int64(max(header.DataPageHeader.V.NumValues, v2.NumValues, header.DictionaryPageHeader.V.NumValues))
	c.unpacked += unpacked
	if err := limit.Unpacked(max(c.unpacked, limit.FloatSize*values), c.fileSize); err != nil {
		return err
	}
	switch compressed := !v2.IsCompressed.Valid || v2.IsCompressed.V; {
	case !compressed:
	case packed == levels:
		if _, err := parquet.LookupCompressionCodec(codec).Decode(nil, nil); err != nil {
			return fmt.Errorf("it has a version 2 page without values, which is not read with %v; save it again with version 1 pages, or with zstd", codec)
		}
	case codec == format.Lz4Raw:
		body := make([]byte, packed-levels)
		if _, err := c.file.ReadAt(body, at+levels); err != nil {
			return err
		}
		if _, err := lz4.UncompressBlock(body, make([]byte, unpacked)); err != nil {
			return fmt.Errorf("it is damaged: %w", err)
		}
	}
	return nil
}
