package input

import (
	"bytes"
	"io"
	"iter"
	"math"
	"os"

	"github.com/holter-ica/holter/internal/input/ishne"
)

func probeISHNE(head []byte, _ string) confidence {
	if bytes.HasPrefix(head, []byte(ishne.Magic)) {
		return certain
	}
	return notThisFormat
}

type ishneBackend struct {
	*ishne.Reader
	io.Closer
}

func openISHNE(file *os.File, size int64) (*Recording, error) {
	reader, err := ishne.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	r := &Recording{
		Format: "ISHNE", Backend: ishneBackend{reader, file},
		Start: reader.Start, HasDate: reader.HasDate, HasTime: reader.HasTime,
		DurationS: float64(reader.Samples) / reader.RateHz, Patient: reader.Patient,
		stored: []storedBytes{{file.Name(), reader.DataOffset}},
	}
	for _, lead := range reader.Leads {
		r.Signals = append(r.Signals, Signal{
			Label: lead.Name, Unit: lead.Unit, Transducer: "ECG", RateHz: reader.RateHz, Samples: reader.Samples,
			Step: lead.Step, Min: -math.MaxInt16 * lead.Step, Max: math.MaxInt16 * lead.Step,
		})
	}
	return r, nil
}

func (b ishneBackend) Warnings() []string { return b.Reader.Warnings }

func (ishneBackend) Events() iter.Seq2[Annotation, error] { return Listed(nil) }
