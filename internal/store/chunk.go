// Package store writes and reads a recording's folder of results, by one schema.
//
// Cleaning leaves the cleaned leads, the windows, the detections, the ensembles and the beatless
// spans, which never change. Analysis derives the rest from those: the labelled beats, the events and
// the summary. It can do so again at any time.
package store

import (
	"iter"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// ChunkWindows is the number of windows in a whole chunk. Chunks lie on a grid that starts with the recording.
const ChunkWindows = 60 / result.WindowS

// EnsembleHalfS is how far an ensemble average reaches to each side of its R peak.
const EnsembleHalfS = 0.5

// Chunk is a minute of what cleaning leaves, or as much of it as lies in the cleaned span. Whoever
// hands one over reuses its slices afterwards.
type Chunk struct {
	Samples base.Span
	// LeadsUV has the cleaned samples, NaN where invalid. It is nil where they were not asked for.
	LeadsUV [][]float32
	// IsGap may be set if nothing of the chunk was recorded. Nobody may then change LeadsUV.
	IsGap bool
	// Windows has an entry per window and lead, in order of time and then of lead. It is never empty.
	Windows   []result.Window
	Beats     []Detection
	Ensembles []result.Ensemble
	// Analysis adds these with the final labels: a measurement per lead, and any segment that ends in the chunk.
	Measurements []Measurement
	HRV          []HRVSegment
	// Band serves to compare the beats' shapes. It is not stored.
	Band Band
}

// Band is a low-passed copy of the cleaned leads at a low rate, which reaches a little beyond its chunk.
type Band struct {
	// First is the number of its first sample, at that rate and from the recording's start.
	First   int64
	LeadsUV [][]float32
}

// Detection is a beat as cleaning leaves it. Its label is provisional.
type Detection struct {
	result.Beat
	// STUV has each lead's level 60 ms after the J point against its PQ level, or NaN.
	STUV  []float32
	Shape Shape
}

// CopyTo makes dst a copy that shares no storage with d, and reuses dst's own.
func (d *Detection) CopyTo(dst *Detection) {
	levels := append(dst.STUV[:0], d.STUV...)
	*dst = *d
	dst.STUV = levels
}

// Window is one window of a chunk: a row per lead, and the beats whose R peak lies in it.
type Window struct {
	Index int64
	Leads []result.Window
	Beats []Detection
}

// StartS is the window's start, from that of the recording.
func (w Window) StartS() float64 { return float64(w.Index * result.WindowS) }

// IsReadable reports whether beats can be counted in some lead.
func (w Window) IsReadable() bool {
	return slices.ContainsFunc(w.Leads, func(lead result.Window) bool { return lead.Quality != result.Unreadable })
}

// IsTrusted reports whether shapes can be read in some lead.
func (w Window) IsTrusted() bool {
	return slices.ContainsFunc(w.Leads, func(lead result.Window) bool { return lead.Quality.Trusted() })
}

// ByWindow returns an iterator over the chunk's windows.
func (c *Chunk) ByWindow(rateHz float64) iter.Seq[Window] {
	return func(yield func(Window) bool) {
		beats := c.Beats
		for leads := range slices.Chunk(c.Windows, c.Windows[len(c.Windows)-1].Lead+1) {
			end, count := base.Window(leads[0].Index, rateHz).End, 0
			for count < len(beats) && beats[count].Sample < end {
				count++
			}
			if !yield(Window{leads[0].Index, leads, beats[:count]}) {
				return
			}
			beats = beats[count:]
		}
	}
}

// Beatless is a span with no beats in a signal that can be read.
type Beatless struct {
	Kind BeatlessKind
	result.Span
}

// BeatlessKind says what the signal does in place of beats.
type BeatlessKind string

const (
	// Quiet is a live baseline in which a QRS complex would stand out. Where a beat bounds it, the
	// span reaches to that beat's R peak.
	Quiet BeatlessKind = "quiet"
	// Doubtful is like Quiet, but noise or an open end leaves room for beats that were not seen.
	Doubtful BeatlessKind = "doubtful"
	// Oscillating is where the ventricles race with no distinct complexes.
	Oscillating BeatlessKind = "oscillating"
	// Uncaptured reaches from the first to the last of a row of pacing spikes that no QRS complex
	// follows. It may lie inside a quiet span.
	Uncaptured BeatlessKind = "uncaptured"
)

// The values of the enumerations, in the order in which results list them.
var (
	Qualities = []result.Quality{result.Good, result.Restored, result.Poor, result.Unreadable}
	Routes    = []result.Route{result.RouteNone, result.RouteICA, result.RouteSWT}
	Labels    = []result.Label{result.Normal, result.Supraventricular, result.Ventricular, result.Unknown}
	Rhythms   = []result.BeatRhythm{
		result.RhythmSinus, result.RhythmFibrillation, result.RhythmPaced, result.RhythmVentricularRun,
		result.RhythmSupraventricularRun, result.RhythmBigeminy, result.RhythmTrigeminy,
		result.RhythmFlutter, result.RhythmAVBlock, result.RhythmUndetermined, result.RhythmOscillation,
		result.RhythmPause, result.RhythmSilence, result.RhythmUnreadable,
	}
	beatlessKinds = []BeatlessKind{Quiet, Oscillating, Uncaptured, Doubtful}
	reasons       = []result.Reason{
		result.ReasonClean, result.ReasonNoisy, result.ReasonGaussian, result.ReasonInsufficientWhitening,
		result.ReasonSingleLead, result.ReasonOscillation, result.ReasonPause, result.ReasonNoSignal,
		result.ReasonFlat, result.ReasonSaturated, result.ReasonInvalid,
	}
)
