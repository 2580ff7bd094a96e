package columnar

import (
	"io"
	"iter"
	"os"

	"github.com/parquet-go/parquet-go"
)

// Rows yields the rows of a file as structures, by their parquet tags. It yields nothing after an error.
func Rows[Row any](path string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var row [1]Row
		file, err := os.Open(path)
		if err != nil {
			yield(row[0], err)
			return
		}
		defer file.Close()
		var reader *parquet.GenericReader[Row]
		next := func() (n int, err error) {
			defer guard(&err)
			if reader == nil {
				reader = parquet.NewGenericReader[Row](file)
			}
			return reader.Read(row[:])
		}
		for {
			n, err := next()
			if n > 0 && !yield(row[0], nil) {
				return
			}
			if err != nil {
				if err != io.EOF {
					yield(row[0], err)
				}
				return
			}
		}
	}
}
