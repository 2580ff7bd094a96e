package input

import (
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input/ishne"
	"github.com/holter-ica/holter/wfdb"
)

// WFDBComment is in each header that holter writes.
const WFDBComment = "written by holter"

// FormatWFDB is the Format of a WFDB record.
const FormatWFDB = "WFDB"

type wfdbBackend struct {
	*wfdb.Reader
	annotationPath string
	warnings       []string
}

func openWFDB(path string) (*Recording, error) {
	reader, err := wfdb.Open(path)
	if err != nil {
		return nil, err
	}
	h := reader.Header()
	b := &wfdbBackend{Reader: reader}
	notes := slices.DeleteFunc(slices.Clone(h.Comments), func(line string) bool { return line == WFDBComment })
	r := &Recording{
		Files: reader.Files(), Format: FormatWFDB, Backend: b,
		Start: h.Start, HasDate: h.HasDate, HasTime: h.HasTime,
		DurationS: float64(h.Frames) / h.FrameRateHz, Notes: strings.Join(notes, "\n"), ByHolter: len(notes) < len(h.Comments),
	}
	if found, ok := findFold(strings.TrimSuffix(path, filepath.Ext(path)) + ".atr"); ok {
		b.annotationPath = found
		r.Files = append(r.Files, found)
	}
	for _, s := range h.Signals {
		limit := math.Exp2(float64(storedBits(s.Format)-1)) - 1
		low, high := (-limit-float64(s.Baseline))/s.Gain, (limit-float64(s.Baseline))/s.Gain
		r.Signals = append(r.Signals, Signal{
			Label: s.Name, Unit: s.Unit, RateHz: h.FrameRateHz * float64(s.SamplesPerFrame), Samples: h.Frames * int64(s.SamplesPerFrame),
			Step: 1 / math.Abs(s.Gain), Min: min(low, high), Max: max(low, high),
		})
	}
	for _, gap := range reader.Gaps() {
		r.Gaps = append(r.Gaps, result.Span{StartS: float64(gap.Start) / h.FrameRateHz, EndS: float64(gap.End) / h.FrameRateHz})
	}
	return r, nil
}

func storedBits(format int) int {
	switch format {
	case 80, 508:
		return 8
	case 310, 311:
		return 10
	case 212:
		return 12
	case 24, 524:
		return 24
	case 32:
		return 32
	}
	return 16
}

func (b *wfdbBackend) Warnings() []string { return slices.Concat(b.Reader.Warnings(), b.warnings) }

// Events yields the reference annotations, which by convention are in NAME.atr.
func (b *wfdbBackend) Events() iter.Seq2[Annotation, error] {
	return func(yield func(Annotation, error) bool) {
		if b.annotationPath == "" {
			return
		}
		file, err := os.Open(b.annotationPath)
		if err != nil {
			yield(Annotation{}, err)
			return
		}
		defer file.Close()
		reader := wfdb.NewAnnotationReader(file)
		for {
			a, err := reader.Next()
			if err != nil {
				b.warnings = reader.Warnings()
				if err != io.EOF {
					b.warnings = append(b.warnings, fmt.Sprintf("%s is not read to its end: %v", filepath.Base(b.annotationPath), err))
				}
				return
			}
			ticksPerS := reader.TicksPerSecond()
			if ticksPerS == 0 {
				ticksPerS = b.Header().FrameRateHz
			}
			text := strings.TrimSpace(a.Symbol() + " " + a.Text)
			if a.Symbol() == `"` && a.Text != "" {
				text = a.Text
			}
			if !yield(Annotation{OnsetS: float64(a.Tick) / ticksPerS, Text: text, WFDB: a}, nil) {
				return
			}
		}
	}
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
