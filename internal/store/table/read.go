package table

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/parquet-go/parquet-go"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

type openFile struct {
	*parquet.File
	file *os.File
}

func open(path string) (f openFile, err error) {
	f.file, err = os.Open(path)
	if err != nil {
		return f, err
	}
	info, err := f.file.Stat()
	if err == nil {
		f.File, err = parquet.OpenFile(f.file, info.Size())
	}
	if err != nil {
		return f, errors.Join(f.explain(err), f.file.Close())
	}
	return f, nil
}

func (f openFile) explain(err error) error {
	return fmt.Errorf("%s: it is damaged (%w)", f.file.Name(), err)
}

// Samples reads ranges of NullableInt32 columns.
type Samples struct{ openFile }

// OpenSamples opens a table.
func OpenSamples(path string) (*Samples, error) {
	f, err := open(path)
	if err != nil {
		return nil, err
	}
	return &Samples{f}, nil
}

// Read fills dst from a row of a column on, with NaN for null.
func (s *Samples) Read(dst []float32, column int, row int64) error {
	for _, group := range s.RowGroups() {
		chunks := group.ColumnChunks()
		hasColumn := column < len(chunks) && chunks[column].Type().Kind() == parquet.Int32
		if hasColumn && row < group.NumRows() && len(dst) > 0 {
			n := min(int64(len(dst)), group.NumRows()-row)
			if err := readPages(dst[:n], chunks[column].Pages(), row); err != nil {
				return s.explain(err)
			}
			dst = dst[n:]
			row += n
		}
		row -= group.NumRows()
	}
	if len(dst) > 0 {
		return s.explain(io.ErrUnexpectedEOF)
	}
	return nil
}

func readPages(dst []float32, pages parquet.Pages, row int64) error {
	defer pages.Close()
	if err := pages.SeekToRow(row); err != nil {
		return err
	}
	for len(dst) > 0 {
		page, err := pages.ReadPage()
		if err != nil {
			return err
		}
		data := page.Data()
		levels := page.DefinitionLevels()
		values := data.Int32()
		n := min(len(dst), int(page.NumRows()))
		for i := range dst[:n] {
			if levels[i] == 0 {
				dst[i] = vec.NaN()
			} else {
				dst[i] = float32(values[0])
				values = values[1:]
			}
		}
		dst = dst[n:]
		parquet.Release(page)
	}
	return nil
}

// Close releases the file. It may be called on nil.
func (s *Samples) Close() error {
	if s == nil {
		return nil
	}
	return s.file.Close()
}
