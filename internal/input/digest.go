package input

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/holter-ica/holter/internal/base"
)

// storedBytes are those of a file from an offset on.
type storedBytes struct {
	path   string
	offset int64
}

// Digests tells a recording from any other. samples stands for all its samples as they are stored, and does not
// change with its header or with what the user states. scale stands for their rates, sizes and names.
func (r *Recording) Digests(ctx context.Context) (samples, scale string, err error) {
	hash := sha256.New()
	if r.stored == nil {
		err = r.writeValues(ctx, hash)
	}
	buffer := make([]byte, 64<<10)
	for _, part := range r.stored {
		if err == nil {
			err = part.writeTo(ctx, hash, buffer)
		}
	}
	if err != nil {
		return "", "", nameFile(r.Path, err)
	}
	description := fmt.Append(nil, r.Gaps)
	for _, s := range r.Signals {
		if s.difference == nil {
			description = fmt.Append(description, s.Label, s.Unit, s.RateHz, s.Samples, s.Step, s.Min)
		}
	}
	return fmt.Sprintf("%.12x", hash.Sum(nil)), fmt.Sprintf("%.6x", sha256.Sum256(description)), nil
}

func (s storedBytes) writeTo(ctx context.Context, out io.Writer, buffer []byte) error {
	file, err := os.Open(s.path)
	if err != nil {
		return err
	}
	defer file.Close()
	for offset := s.offset; ctx.Err() == nil; offset += int64(len(buffer)) {
		n, err := file.ReadAt(buffer, offset)
		out.Write(buffer[:n]) // a hash takes all
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// writeValues serves the formats that have no stored form apart from their description, such as tables.
func (r *Recording) writeValues(ctx context.Context, out io.Writer) error {
	const block = 8192
	values, raw := make([]float64, block), make([]byte, 0, 4*block)
	for signal, s := range r.Signals {
		if s.difference != nil {
			continue
		}
		for from, to := range base.Recorded(r.Gaps, s.RateHz, base.Between(0, s.Samples)) {
			for ; from < to && ctx.Err() == nil; from += block {
				n, err := r.Backend.ReadSignal(values[:min(block, to-from)], signal, from)
				if err != nil && err != io.EOF {
					return err
				}
				raw = raw[:0]
				for _, value := range values[:n] {
					raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(value)))
				}
				out.Write(raw)
			}
		}
	}
	return ctx.Err()
}
