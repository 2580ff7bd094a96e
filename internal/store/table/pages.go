package table

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// pageFile lays encoded pages out as a Parquet file of flat columns. The library's own writer takes a
// boxed value at a time, which made it a seventh of a run, and holds 130 bytes a page until it closes.
type pageFile struct {
	out     io.Writer
	written int64
	footer  format.FileMetaData
	chunks  []chunk
	// pageIndex has the encoded offset index of each chunk so far, which lets readers seek.
	pageIndex bytes.Buffer
	// encoder writes into encoded.
	encoder            *thrift.Encoder
	encoded            bytes.Buffer
	header             format.PageHeader
	joined, compressed []byte
	// err is the first error. Nothing is written after it.
	err error
}

// chunk is a column's part of the open row group.
type chunk struct {
	pages bytes.Buffer
	// places count from the chunk's start.
	places                      []format.PageLocation
	rows, nulls, unpackedLength int64
	// constant is the one text of a column that has a dictionary.
	constant []byte
}

// page is a run of a column's rows. levels is empty if the column cannot be null.
type page struct {
	rows, nulls    int
	levels, values []byte
}

const (
	magic = "PAR1"
	// groupBytes bounds a row group, which is held in memory, compressed, until it is written.
	groupBytes = 6 << 20
)

func newPageFile(out io.Writer, columns []Column, metadata map[string]string) *pageFile {
	f := &pageFile{out: out, chunks: make([]chunk, len(columns))}
	f.encoder = thrift.NewEncoder(new(thrift.CompactProtocol).NewWriter(&f.encoded))
	f.footer, f.err = emptyFooter(columns, metadata)
	f.write([]byte(magic))
	return f
}

// emptyFooter has the library describe the columns.
func emptyFooter(columns []Column, metadata map[string]string) (format.FileMetaData, error) {
	var empty bytes.Buffer
	if err := NewWriter(&empty, columns, metadata).Close(); err != nil {
		return format.FileMetaData{}, err
	}
	file, err := parquet.OpenFile(bytes.NewReader(empty.Bytes()), int64(empty.Len()))
	if err != nil {
		return format.FileMetaData{}, err
	}
	return *file.Metadata(), nil
}

func (f *pageFile) write(data []byte) {
	if f.err == nil {
		_, f.err = f.out.Write(data)
		f.written += int64(len(data))
	}
}

// encode returns a structure of the format as bytes, which are valid until the next call.
func encode[T format.PageHeader | format.OffsetIndex | format.FileMetaData](f *pageFile, structure *T) []byte {
	f.encoded.Reset()
	f.err = cmp.Or(f.err, f.encoder.Encode(structure))
	return f.encoded.Bytes()
}

// addPage writes a page of version 1. In those of version 2, fastparquet misreads 64-bit deltas in silence.
func (f *pageFile) addPage(column int, encoding format.Encoding, p page) {
	content := p.values
	if len(p.levels) > 0 {
		f.joined = binary.LittleEndian.AppendUint32(f.joined[:0], uint32(len(p.levels)))
		f.joined = append(append(f.joined, p.levels...), p.values...)
		content = f.joined
	}
	var err error
	f.compressed, err = codec.Encode(f.compressed, content)
	f.err = cmp.Or(f.err, err)
	f.header = format.PageHeader{
		Type:                 format.DataPage,
		UncompressedPageSize: int32(len(content)),
		CompressedPageSize:   int32(len(f.compressed)),
		CRC:                  int32(crc32.ChecksumIEEE(f.compressed)),
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues: int32(p.rows), Encoding: encoding,
			DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		}),
	}
	c := &f.chunks[column]
	header := encode(f, &f.header)
	c.places = append(c.places, format.PageLocation{
		Offset: int64(c.pages.Len()), CompressedPageSize: int32(len(header)) + f.header.CompressedPageSize,
		FirstRowIndex: c.rows,
	})
	c.pages.Write(header)
	c.pages.Write(f.compressed)
	c.rows += int64(p.rows)
	c.nulls += int64(p.nulls)
	c.unpackedLength += int64(len(header)) + int64(f.header.UncompressedPageSize)
}

// addDictionary begins a column's chunk with a dictionary of one value.
func (f *pageFile) addDictionary(column int, value []byte) {
	var err error
	f.compressed, err = codec.Encode(f.compressed, value)
	f.err = cmp.Or(f.err, err)
	header := encode(f, &format.PageHeader{
		Type: format.DictionaryPage, UncompressedPageSize: int32(len(value)),
		CompressedPageSize:   int32(len(f.compressed)),
		CRC:                  int32(crc32.ChecksumIEEE(f.compressed)),
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: 1, Encoding: format.Plain}),
	})
	c := &f.chunks[column]
	c.pages.Write(header)
	c.pages.Write(f.compressed)
	c.unpackedLength += int64(len(header) + len(value))
}

func (f *pageFile) groupIsFull() bool {
	length := 0
	for i := range f.chunks {
		length += f.chunks[i].pages.Len()
	}
	return length >= groupBytes
}

// endGroup writes the open row group. describe gives a column's encodings and bounds.
func (f *pageFile) endGroup(describe func(column int) ([]format.Encoding, format.Statistics)) {
	group := format.RowGroup{NumRows: f.chunks[0].rows, FileOffset: f.written, Ordinal: int16(len(f.footer.RowGroups))}
	if group.NumRows == 0 {
		return
	}
	if len(f.footer.RowGroups) == parquet.MaxRowGroups { // the ordinal has 16 bits
		f.err = cmp.Or(f.err, parquet.ErrTooManyRowGroups)
	}
	group.Columns = make([]format.ColumnChunk, len(f.chunks))
	for column := range f.chunks {
		c := &f.chunks[column]
		element := f.footer.Schema[1+column] // the first element is the root
		for i := range c.places {
			c.places[i].Offset += f.written
		}
		index := encode(f, &format.OffsetIndex{PageLocations: c.places})
		encodings, statistics := describe(column)
		statistics.NullCount = c.nulls
		group.Columns[column] = format.ColumnChunk{
			OffsetIndexOffset: int64(f.pageIndex.Len()), OffsetIndexLength: int32(len(index)),
			MetaData: format.ColumnMetaData{
				Type: element.Type.V, PathInSchema: []string{element.Name}, Encoding: encodings,
				Codec:     codec.CompressionCodec(),
				NumValues: c.rows, TotalUncompressedSize: c.unpackedLength, TotalCompressedSize: int64(c.pages.Len()),
				DataPageOffset: c.places[0].Offset, Statistics: statistics,
			},
		}
		if c.places[0].Offset > f.written {
			group.Columns[column].MetaData.DictionaryPageOffset = f.written
		}
		group.TotalByteSize += c.unpackedLength
		f.pageIndex.Write(index)
		f.write(c.pages.Bytes())
		c.pages.Reset()
		c.places = c.places[:0]
		c.rows = 0
		c.nulls = 0
		c.unpackedLength = 0
	}
	group.TotalCompressedSize = f.written - group.FileOffset
	f.footer.RowGroups = append(f.footer.RowGroups, group)
	f.footer.NumRows += group.NumRows
}

func (f *pageFile) close() error {
	for _, group := range f.footer.RowGroups {
		for column := range group.Columns {
			group.Columns[column].OffsetIndexOffset += f.written
		}
	}
	f.write(f.pageIndex.Bytes())
	footer := encode(f, &f.footer)
	f.write(footer)
	f.write(append(binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), magic...))
	return f.err
}
