package store

import (
	"cmp"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Resampled results are converted as they are written and read. Cleaning, analysis and the pages know only the
// recording's own rate, and that is the Input.RateHz of the summary that they are given.

// Outward returns a summary as users get it, with the rate of the files.
func Outward(s result.Summary) result.Summary {
	if s.Settings.ResampleHz != 0 && s.Input.RecordedRateHz == 0 {
		s.Input.RateHz, s.Input.RecordedRateHz = s.Settings.ResampleHz, s.Input.RateHz
	}
	return s
}

func inward(s result.Summary) result.Summary {
	s.Input.RateHz, s.Input.RecordedRateHz = cmp.Or(s.Input.RecordedRateHz, s.Input.RateHz), 0
	return s
}

// AsWritten returns a summary with which Open reads the files as they are, at their own rate.
func AsWritten(s result.Summary) result.Summary {
	s = Outward(s)
	s.Settings.ResampleHz = 0
	return s
}

// rates converts from the recording's rate to that of the files.
type rates struct {
	recordedHz, writtenHz float64
	// written are the samples that the files hold.
	written base.Span
}

func ratesOf(s result.Summary) rates {
	writtenHz := cmp.Or(s.Settings.ResampleHz, s.Input.RateHz)
	return rates{s.Input.RateHz, writtenHz, base.SpanOf(SpanOf(s), writtenHz)}
}

func (r rates) differ() bool { return r.recordedHz != r.writtenHz }

// sampleOf returns the written sample that is nearest to a recorded one.
func (r rates) sampleOf(recorded int64) int64 {
	if !r.differ() {
		return recorded
	}
	nearest := int64(math.Round(float64(recorded) * r.writtenHz / r.recordedHz))
	return max(r.written.Start, min(nearest, r.written.End-1))
}

// ResampleBeats gives some beats the sample numbers that the outputs have.
func ResampleBeats(beats []result.Beat, s result.Summary) {
	r := ratesOf(s)
	for i := range beats {
		beats[i].Sample = r.sampleOf(beats[i].Sample)
	}
}

func convertEnsembles(ensembles []result.Ensemble, c *dsp.Converter, toHz float64) {
	half := int(base.Samples(EnsembleHalfS, toHz))
	for i, e := range ensembles {
		ensembles[i].UV, ensembles[i].RIndex = c.ConvertAround(e.UV, e.RIndex, half, 2*half+1), half
	}
}

// Resampler hands on chunks at the rate of the outputs. It is a chunk behind, since a sample needs those after it.
type Resampler struct {
	rates
	converter *dsp.Converter
	visit     func(*Chunk) error
	// held is the last chunk, and rows its leads after the end of those before it, from sample first on.
	held  Queue
	rows  [][]float32
	first int64
	out   [][]float32
}

// NewResampler returns one for the results that a summary describes. If their rate stays, chunks pass straight
// through.
func NewResampler(s result.Summary, visit func(*Chunk) error) *Resampler {
	r := &Resampler{rates: ratesOf(s), visit: visit}
	if r.differ() {
		r.converter = dsp.NewConverter(r.recordedHz, r.writtenHz)
	}
	return r
}

// Write takes the next chunk, and keeps none of its storage.
func (r *Resampler) Write(chunk *Chunk) error {
	if !r.differ() {
		return r.visit(chunk)
	}
	if r.rows == nil {
		r.rows, r.first = make([][]float32, len(chunk.LeadsUV)), chunk.Samples.Start
	}
	for lead, x := range chunk.LeadsUV {
		r.rows[lead] = append(r.rows[lead], x...)
	}
	r.held.Push(&Chunk{Samples: chunk.Samples, Windows: chunk.Windows, Beats: chunk.Beats, Ensembles: chunk.Ensembles})
	if len(r.held.Chunks) < 2 {
		return nil
	}
	return r.handOver(base.Window(chunk.Windows[0].Index, r.writtenHz).Start)
}

// Close hands on the last chunk.
func (r *Resampler) Close() error {
	if len(r.held.Chunks) == 0 {
		return nil
	}
	return r.handOver(r.written.End)
}

func (r *Resampler) handOver(end int64) error {
	chunk := *r.held.Chunks[0]
	chunk.Samples = base.Between(base.Window(chunk.Windows[0].Index, r.writtenHz).Start, end).Within(r.written)
	r.out = vec.ResizeRows(r.out, len(r.rows), chunk.Samples.Len())
	for lead, x := range r.rows {
		r.converter.Convert(r.out[lead], chunk.Samples.Start, x, r.first)
		// Rounding may put the span's first sample just outside what was cleaned.
		if y := r.out[lead]; len(y) > 1 && chunk.Samples.Start == r.written.Start {
			fillBefore(y, int(math.Ceil(r.writtenHz/r.recordedHz)))
		}
	}
	chunk.LeadsUV = r.out
	for i := range chunk.Beats {
		chunk.Beats[i].Sample = r.sampleOf(chunk.Beats[i].Sample)
	}
	convertEnsembles(chunk.Ensembles, r.converter, r.writtenHz)
	err := r.visit(&chunk)
	r.held.Drop(1)
	needed, _ := r.converter.Needs(end, 0)
	past := int(max(0, min(needed-r.first, int64(len(r.rows[0])))))
	for lead, x := range r.rows {
		r.rows[lead] = slices.Delete(x, 0, past)
	}
	r.first += int64(past)
	return err
}

// fillBefore gives up to so many invalid samples at the start the value of the first valid one.
func fillBefore(y []float32, most int) {
	if valid := slices.IndexFunc(y[:min(len(y), most+1)], func(uv float32) bool { return !vec.IsNaN(uv) }); valid > 0 {
		vec.Fill(y[:valid], y[valid])
	}
}

// restoredLeads reads resampled leads at the recording's own rate.
type restoredLeads struct {
	leadReader
	converter *dsp.Converter
	written   [][]float32
}

func (r *restoredLeads) read(dst [][]float32, start int64) error {
	needed := base.Between(r.converter.Needs(start, len(dst[0])))
	r.written = vec.ResizeRows(r.written, len(dst), needed.Len())
	if err := r.leadReader.read(r.written, needed.Start); err != nil {
		return err
	}
	for lead, x := range r.written {
		r.converter.Convert(dst[lead], start, x, needed.Start)
	}
	return nil
}
