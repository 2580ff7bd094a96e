package table

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// pageFile lays encoded pages out as a Parquet file. The library's own writer takes a boxed value at a time, which
// made it a fifth of a run, and holds 130 bytes a page until it closes.
type pageFile struct {
	out     io.Writer
	written int64
	footer  format.FileMetaData
	chunks  []chunk
	// pageIndex has the encoded indexes of each chunk so far, which let readers seek.
	pageIndex bytes.Buffer
	// encoder writes into encoded.
	encoder                    *thrift.Encoder
	encoded                    bytes.Buffer
	levels, joined, compressed []byte
	// err is the first error. Nothing is written after it.
	err error
}

// chunk is a column's part of the open row group.
type chunk struct {
	Column
	dictionary, pages bytes.Buffer
	// places count from the first page.
	places                              []format.PageLocation
	rows, values, nulls, unpackedLength int64
	encodings                           []format.Encoding
	statistics
	// untried counts the next pages that are to be stored as they are.
	untried int
}

// page is a run of a column's rows.
type page struct {
	rows int
	// present has a 1 or a 0 for each value of a column that may be null, and continues a 1 for all but
	// the first of each list.
	present, continues []byte
	encoding           format.Encoding
	values             []byte
	// whole has the range of integers, and real that of other numbers.
	whole bounds[int64]
	real  bounds[float64]
}

const magic = "PAR1"

func newPageFile(out io.Writer, columns []Column, metadata map[string]string) *pageFile {
	f := &pageFile{out: out, footer: emptyFooter(columns, metadata), chunks: make([]chunk, len(columns))}
	for i, c := range columns {
		f.chunks[i].Column = c
	}
	f.encoder = thrift.NewEncoder(new(thrift.CompactProtocol).NewWriter(&f.encoded))
	f.write([]byte(magic))
	return f
}

func (f *pageFile) write(data []byte) {
	if f.err == nil {
		_, f.err = f.out.Write(data)
		f.written += int64(len(data))
	}
}

func (f *pageFile) checked(encoded []byte, err error) []byte {
	f.err = cmp.Or(f.err, err)
	return encoded
}

type structure interface {
	format.PageHeader | format.OffsetIndex | format.ColumnIndex | format.FileMetaData
}

// encode returns a structure of the format as bytes, which are valid until the next call.
func encode[T structure](f *pageFile, value *T) []byte {
	f.encoded.Reset()
	f.err = cmp.Or(f.err, f.encoder.Encode(value))
	return f.encoded.Bytes()
}

var levelEncoding = rle.Encoding{BitWidth: 1}

// addPage writes a page of version 1. In those of version 2, fastparquet misreads 64-bit deltas in silence.
func (f *pageFile) addPage(column int, p page) {
	f.joined = f.joined[:0]
	for _, levels := range [...][]byte{p.continues, p.present} {
		if len(levels) == 0 {
			continue
		}
		if bytes.IndexByte(levels, 1-levels[0]) < 0 {
			f.levels = append(binary.AppendUvarint(f.levels[:0], uint64(len(levels))<<1), levels[0]) // one run
		} else {
			f.levels = f.checked(levelEncoding.EncodeLevels(f.levels, levels))
		}
		f.joined = appendByteArray(f.joined, f.levels)
	}
	f.joined = append(f.joined, p.values...)
	c, values := &f.chunks[column], max(p.rows, len(p.present))
	start := c.pages.Len()
	f.pack(c, &c.pages, f.joined, format.PageHeader{
		Type: format.DataPage,
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues: int32(values), Encoding: p.encoding,
			DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		}),
	})
	c.places = append(c.places, format.PageLocation{
		Offset: int64(start), CompressedPageSize: int32(c.pages.Len() - start), FirstRowIndex: c.rows,
	})
	c.rows, c.values = c.rows+int64(p.rows), c.values+int64(values)
	c.nulls += int64(bytes.Count(p.present, []byte{0}))
	c.uses(p.encoding)
	if len(p.present) > 0 {
		c.uses(format.RLE)
	}
	c.statistics.addPage(c.Type, p)
}

func (c *chunk) uses(encoding format.Encoding) {
	if at, isKnown := slices.BinarySearch(c.encodings, encoding); !isKnown {
		c.encodings = slices.Insert(c.encodings, at, encoding)
	}
}

// pack completes a page's header, and adds it and the content to a part of a chunk.
func (f *pageFile) pack(c *chunk, part *bytes.Buffer, content []byte, header format.PageHeader) {
	// Packed samples and scores seldom compress. After a page that did not, so many are not tried.
	const untriedPages, shortestTried, leastGain = 7, 64, 0.02
	if c.untried > 0 || len(content) < shortestTried {
		c.untried, f.compressed = max(0, c.untried-1), appendStored(f.compressed[:0], content)
	} else {
		f.compressed = f.checked(codec.Encode(f.compressed, content))
		if float64(len(f.compressed)) > (1-leastGain)*float64(len(content)) {
			c.untried = untriedPages
		}
	}
	header.UncompressedPageSize, header.CompressedPageSize = int32(len(content)), int32(len(f.compressed))
	header.CRC = int32(crc32.ChecksumIEEE(f.compressed))
	encoded := encode(f, &header)
	part.Write(encoded)
	part.Write(f.compressed)
	c.unpackedLength += int64(len(encoded) + len(content))
}

// setDictionary gives a column of the open row group its texts: sorted, and plainly encoded in the order of their
// indices.
func (f *pageFile) setDictionary(column int, sorted []string, words []byte) {
	c := &f.chunks[column]
	if c.rows == 0 {
		return
	}
	f.pack(c, &c.dictionary, words, format.PageHeader{
		Type:                 format.DictionaryPage,
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: int32(len(sorted))}),
	})
	c.uses(format.Plain)
	c.texts = sorted
}

func (f *pageFile) heldBytes() (length int) {
	for i := range f.chunks {
		length += f.chunks[i].pages.Len()
	}
	return length
}

// endGroup writes the open row group.
func (f *pageFile) endGroup() {
	group := format.RowGroup{NumRows: f.chunks[0].rows, FileOffset: f.written, Ordinal: int16(len(f.footer.RowGroups))}
	if group.NumRows == 0 {
		return
	}
	if len(f.footer.RowGroups) == parquet.MaxRowGroups { // the ordinal has 16 bits
		f.err = cmp.Or(f.err, parquet.ErrTooManyRowGroups)
	}
	group.Columns = make([]format.ColumnChunk, len(f.chunks))
	for column := range f.chunks {
		group.TotalByteSize += f.chunks[column].unpackedLength
		group.Columns[column] = f.writeChunk(&f.chunks[column])
	}
	group.TotalCompressedSize = f.written - group.FileOffset
	f.footer.RowGroups = append(f.footer.RowGroups, group)
	f.footer.NumRows += group.NumRows
}

// writeChunk empties a chunk. The places of its indexes count from the start of all indexes.
func (f *pageFile) writeChunk(c *chunk) (described format.ColumnChunk) {
	meta := &described.MetaData
	for _, element := range c.elements() {
		meta.Type, meta.PathInSchema = element.Type.V, append(meta.PathInSchema, element.Name)
	}
	meta.Encoding, meta.Codec, meta.NumValues = c.encodings, codec.CompressionCodec(), c.values
	meta.TotalUncompressedSize, meta.TotalCompressedSize = c.unpackedLength, int64(c.dictionary.Len()+c.pages.Len())
	meta.Statistics = c.statistics.ofChunk(c.Type)
	meta.Statistics.NullCount = c.nulls
	if c.dictionary.Len() > 0 {
		meta.DictionaryPageOffset = f.written
		f.write(c.dictionary.Bytes())
	}
	meta.DataPageOffset = f.written
	f.write(c.pages.Bytes())
	for i := range c.places {
		c.places[i].Offset += meta.DataPageOffset
	}
	described.OffsetIndexOffset = int64(f.pageIndex.Len())
	length, _ := f.pageIndex.Write(encode(f, &format.OffsetIndex{PageLocations: c.places}))
	described.OffsetIndexLength = int32(length)
	if len(c.byPage.NullPages) > 0 {
		described.ColumnIndexOffset = int64(f.pageIndex.Len())
		length, _ = f.pageIndex.Write(encode(f, &c.byPage))
		described.ColumnIndexLength = int32(length)
	}
	c.dictionary.Reset()
	c.pages.Reset()
	*c = chunk{Column: c.Column, dictionary: c.dictionary, pages: c.pages, places: c.places[:0]}
	return described
}

func (f *pageFile) close() error {
	for _, group := range f.footer.RowGroups {
		for column := range group.Columns {
			c := &group.Columns[column]
			if c.OffsetIndexOffset += f.written; c.ColumnIndexLength > 0 {
				c.ColumnIndexOffset += f.written
			}
		}
	}
	f.write(f.pageIndex.Bytes())
	footer := encode(f, &f.footer)
	f.write(footer)
	f.write(append(binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), magic...))
	return f.err
}
