package tabular

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
)

// spool keeps columns of float32 in a temporary file, in blocks of spoolRows that hold each column in turn.
type spool struct {
	file    temporary
	columns []extent
	block   []byte
	rows    int64
	// mostBytes bounds the file.
	mostBytes int64
}

const (
	spoolRows  = 4096
	valueBytes = 4
	// finestScale keeps a tenth of a microvolt in volts.
	finestScale = 1e7
	// largestValue stays well within a float32.
	largestValue = 1e30
)

// extent sums up a column's valid values.
type extent struct {
	valid     int64
	low, high float64
	// scale is the power of ten that makes every value whole, or above finestScale.
	scale float64
}

func newSpool(columns int, mostBytes int64) (*spool, error) {
	file, err := newTemporary()
	if err != nil {
		return nil, err
	}
	s := &spool{file: file, mostBytes: mostBytes}
	s.block = make([]byte, columns*spoolRows*valueBytes)
	for range columns {
		s.columns = append(s.columns, extent{low: math.Inf(1), high: math.Inf(-1), scale: 1})
	}
	return s, nil
}

// explainTemporary does not wrap, so that the error is not taken for one about the input.
func explainTemporary(err error) error {
	return fmt.Errorf("its samples cannot be kept in a temporary file (%v); "+
		"free some space there, or name another folder in TMPDIR", err)
}

// add stores the chosen columns of a row.
func (s *spool) add(row []float64, chosen []int) error {
	at := int(s.rows%spoolRows) * valueBytes
	for k, column := range chosen {
		value := row[column]
		if math.Abs(value) <= largestValue {
			s.columns[k].include(value)
		} else {
			value = math.NaN()
		}
		binary.LittleEndian.PutUint32(s.block[at:], math.Float32bits(float32(value)))
		at += spoolRows * valueBytes
	}
	s.rows++
	if s.rows%spoolRows == 0 {
		return s.flush()
	}
	return nil
}

func (e *extent) include(value float64) {
	e.valid++
	if value < e.low {
		e.low = value
	}
	if value > e.high {
		e.high = value
	}
	for ; e.scale <= finestScale; e.scale *= 10 {
		const noise = 2e-7 // of a value that was once a float32
		if scaled := value * e.scale; math.Abs(scaled-math.RoundToEven(scaled)) <= noise*math.Abs(scaled) {
			return
		}
	}
}

// step is the spacing of a column's values, and exact tells whether rounding to it restores them as they were.
func (e extent) step() (step float64, exact bool) {
	const steps = 1 << 21 // a float32 holds this many with two bits to spare
	peak := max(-e.low, e.high)
	if e.scale <= finestScale && (peak*e.scale <= steps || e.scale == 1) {
		return 1 / e.scale, e.scale > 1
	}
	return peak / steps, false
}

func (s *spool) flush() error {
	if s.rows*int64(len(s.columns))*valueBytes > s.mostBytes {
		return fmt.Errorf("its values take over %d MB, which is the limit for a file of its size; "+
			"drop its empty columns, or store it uncompressed", s.mostBytes>>20)
	}
	if _, err := s.file.Write(s.block); err != nil {
		return explainTemporary(err)
	}
	return nil
}

// read fills dst from a row of a column on. It may be called once all is flushed.
func (s *spool) read(dst []float64, column int, row int64) error {
	e := s.columns[column]
	_, exact := e.step()
	for len(dst) > 0 {
		within := row % spoolRows
		part := dst[:min(int64(len(dst)), spoolRows-within)]
		raw := s.block[:len(part)*valueBytes]
		first := (row/spoolRows*int64(len(s.columns))+int64(column))*spoolRows + within
		if _, err := s.file.ReadAt(raw, first*valueBytes); err != nil {
			return explainTemporary(err)
		}
		for i := range part {
			part[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[i*valueBytes:])))
			if exact {
				part[i] = math.RoundToEven(part[i]*e.scale) / e.scale
			}
		}
		dst = dst[len(part):]
		row += int64(len(part))
	}
	return nil
}

// temporary is a file that is gone once it is closed.
type temporary struct {
	*os.File
	// named is set where the system removes no open file.
	named bool
}

func newTemporary() (temporary, error) {
	file, err := os.CreateTemp("", "holter-table-")
	if err != nil {
		return temporary{}, explainTemporary(err)
	}
	// Without a name, the file is gone however the program ends.
	return temporary{file, os.Remove(file.Name()) != nil}, nil
}

func (t temporary) Close() error {
	err := t.File.Close()
	if t.named {
		err = errors.Join(err, os.Remove(t.Name()))
	}
	return err
}
