package input

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"iter"
	"os"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input/columnar"
	"github.com/holter-ica/holter/internal/input/delimited"
	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/internal/input/tabular"
)

const (
	formatText    = "text"
	formatParquet = "Parquet"
)

// CSVTimeColumn is the first column of the CSV files that holter writes.
const CSVTimeColumn = "time_s"

// tableFile is a table whose first rows have been read.
type tableFile struct {
	*tabular.Layout
	format string
	size   int64
	// isOurs is set if holter wrote the table, as far as it tells.
	isOurs bool
}

// withTable surveys a table, and calls use while its file is open.
func withTable(path string, use func(tableFile) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	t := tableFile{format: formatText, size: info.Size()}
	var source tabular.Source
	const csvStart = CSVTimeColumn + ","
	head, _ := io.ReadAll(io.NewSectionReader(file, 0, int64(len(csvStart)))) // the reader meets any error again
	if bytes.HasPrefix(head, []byte(columnar.Magic)) {
		reader, err := columnar.NewReader(file, t.size)
		if err != nil {
			return err
		}
		defer reader.Close()
		source, t.format, t.isOurs = reader, formatParquet, reader.IsOurs()
	} else {
		t.isOurs = string(head) == csvStart
		source, err = delimited.NewReader(file, t.size)
		if err != nil {
			return err
		}
	}
	t.Layout, err = tabular.Survey(source)
	if err != nil {
		return err
	}
	return use(t)
}

func probeParquet(head []byte, path string) confidence {
	if !bytes.HasPrefix(head, []byte(columnar.Magic)) {
		return notThisFormat
	}
	return probeTable(path)
}

func probeText(head []byte, path string) confidence {
	if describeForeign(head) != "" || bytes.HasPrefix(head, []byte(columnar.Magic)) {
		return notThisFormat
	}
	return probeTable(path)
}

// probeTable is certain only of a table that looks like a recording, since folders hold many others.
func probeTable(path string) confidence {
	answer := plausible
	err := withTable(path, func(t tableFile) error {
		if t.looksLikeRecording() {
			answer = certain
		}
		return nil
	})
	if errors.Is(err, delimited.ErrNoTable) {
		return notThisFormat
	}
	return answer
}

func (t tableFile) looksLikeRecording() bool {
	const fewestRows = 2 * base.MinLeadRateHz
	rateHz := t.RoughRateHz()
	isResult := func(c tabular.Column) bool { return c.Name == "record" || c.Name == "window_index" }
	if t.Rows < fewestRows || rateHz != 0 && rateHz < base.MinLeadRateHz*0.99 ||
		t.isOurs && t.format == formatParquet && slices.ContainsFunc(t.Columns, isResult) {
		return false
	}
	r := Recording{isTable: true}
	for _, column := range t.Signals {
		c := t.Columns[column]
		s := Signal{Label: c.Name, Unit: cmp.Or(c.Unit, t.Unit), RateHz: base.MinLeadRateHz, Samples: 1}
		_, isVoltage := label.MicrovoltsPer(s.Unit)
		kind := r.kindOf(s)
		isCandidate := kind != otherSignal || isVoltage || len(t.Signals) == 1 && rateHz != 0 && !label.IsOther(c.Name)
		// Without a rate, even a column named after a lead may hold a result per patient.
		isWaveform := isCandidate && t.IsSmooth(column) && (rateHz != 0 || !t.HasStamps())
		if label.IsECG(c.Name) || kind == namedECG && rateHz != 0 || isWaveform {
			return true
		}
	}
	return false
}

type tableBackend struct {
	*tabular.Table
	events iter.Seq2[Annotation, error]
}

func (b tableBackend) Warnings() []string { return b.Table.Warnings }

func (b tableBackend) Events() iter.Seq2[Annotation, error] { return b.events }

func openTable(path string, stated result.Stated) (r *Recording, err error) {
	load := func(t tableFile) error {
		table, err := t.Load(stated.RateHz, t.size)
		if err == nil {
			r = t.recording(table, path)
		}
		return err
	}
	err = withTable(path, load)
	if blocks, ok := errors.AsType[tabular.Blocks](err); ok {
		err = withTable(path, func(t tableFile) error {
			t.SetKey(blocks)
			return load(t)
		})
	}
	return r, err
}

func (t tableFile) recording(table *tabular.Table, path string) *Recording {
	r := &Recording{
		Files: tableFiles(path), Format: t.format, Patient: t.Patient, isTable: true, firstStampS: table.FirstS,
		Start: table.Start, HasDate: table.HasDate, HasTime: table.HasTime,
		DurationS: float64(table.Samples) / table.RateHz,
	}
	// Our own CSV has millivolts, and does not say so.
	if t.format == formatText && t.isOurs {
		r.customaryUnit = "mV"
	}
	for _, s := range table.Signals {
		r.Signals = append(r.Signals, Signal{
			Label: s.Name, Unit: s.Unit, RateHz: table.RateHz, Samples: table.Samples, Step: cmp.Or(s.Step, 1),
			count: 1, auxiliary: s.Sparse || s.Flag,
		})
		last := &r.Signals[len(r.Signals)-1]
		if s.Unit == "" && !label.IsOther(s.Name) {
			last.Unit = t.Unit
		}
		if s.IsKeyed {
			last.Transducer = "ECG"
		}
	}
	// The one thing that a fast table measures is its ECG, whatever it is called.
	if len(r.Signals) == 1 {
		r.Signals[0].auxiliary = false
		if len(r.ECGSignals()) == 0 && !label.MentionsECG(r.Signals[0].Label) {
			r.Signals[0].Transducer = "ECG"
		}
	}
	for _, gap := range table.Gaps {
		r.Gaps = append(r.Gaps,
			result.Span{StartS: float64(gap.Start) / table.RateHz, EndS: float64(gap.End) / table.RateHz})
	}
	r.Backend = tableBackend{table, r.adoptEvents(t)}
	return r
}
