package delimited

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input/tabular"
)

// maxLineBytes holds the most columns that a table may have, each with a long number.
const maxLineBytes = 64 << 10

// lines yields the lines of a file that may be packed by gzip or bzip2, in UTF-16, and have any line ends.
type lines struct {
	reader *bufio.Reader
	// cut is set if a compressed file ends too soon.
	cut bool
}

func newLines(file io.Reader, size int64) (*lines, error) {
	reader := bufio.NewReader(file)
	if magic, _ := reader.Peek(10); isBzip2(magic) {
		reader = bufio.NewReader(&bounded{bzip2.NewReader(reader), tabular.MostBytes(size), 0})
	} else if bytes.HasPrefix(magic, []byte("\x1f\x8b")) {
		unpacked, err := gzip.NewReader(reader)
		if err != nil {
			return nil, ErrNoTable
		}
		reader = bufio.NewReader(&bounded{unpacked, tabular.MostBytes(size), 0})
	}
	head, _ := reader.Peek(4) // an error comes again with the first line
	return &lines{reader: bufio.NewReaderSize(&lineFeeds{source: text.Decoder(reader, head)}, maxLineBytes)}, nil
}

// isBzip2 knows that format by its signature, and by that of its first block.
func isBzip2(head []byte) bool {
	return bytes.HasPrefix(head, []byte("BZh")) && bytes.HasPrefix(head[min(4, len(head)):], []byte("1AY&SY"))
}

var errLongLine = fmt.Errorf("it has a line of over %d kB, which is the limit; "+
	"a table needs a row per sample and a column per signal", maxLineBytes>>10)

// next returns a line without its end. It is valid until the next call.
func (l *lines) next() ([]byte, error) {
	line, err := l.reader.ReadSlice('\n')
	switch {
	case err == nil:
		return line[:len(line)-1], nil
	case err == io.EOF && len(line) > 0:
		return bytes.TrimRight(line, "\x00\x1a"), nil // padding, and the Ctrl-Z of DOS
	case err == io.ErrUnexpectedEOF:
		l.cut = true
		return nil, io.EOF
	case err == bufio.ErrBufferFull:
		return line, errLongLine
	case err == io.EOF, errors.Is(err, errTooLarge):
		return nil, err
	}
	return nil, fmt.Errorf("it cannot be read to its end (%v); copy it again", err)
}

var errTooLarge = errors.New("the limit for a compressed file of its size; unpack it first")

// bounded fails once more than a limit has been read.
type bounded struct {
	source      io.Reader
	limit, read int64
}

func (b *bounded) Read(dst []byte) (int, error) {
	if b.read > b.limit {
		return 0, fmt.Errorf("it unpacks to over %d MB, %w", b.limit>>20, errTooLarge)
	}
	n, err := b.source.Read(dst)
	b.read += int64(n)
	return n, err
}

// lineFeeds turns CRLF and CR into LF.
type lineFeeds struct {
	source  io.Reader
	afterCR bool
}

func (f *lineFeeds) Read(dst []byte) (int, error) {
	n, err := f.source.Read(dst)
	rest, kept := dst[:n], 0
	for len(rest) > 0 {
		if f.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		var line []byte
		line, rest, f.afterCR = bytes.Cut(rest, []byte{'\r'})
		kept += copy(dst[kept:], line)
		if f.afterCR {
			dst[kept] = '\n'
			kept++
		}
	}
	return kept, err
}
