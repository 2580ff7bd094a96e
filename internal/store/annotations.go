package store

import (
	"cmp"
	"context"
	"io"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/wfdb"
)

// annotationFile is the name of the MIT annotations that go with a WFDB export.
func (s schema) annotationFile() string { return wfdb.RecordName(s.name) + ".qrs" }

// annotationWriter writes the beats, and each change of quality or rhythm.
type annotationWriter struct {
	*wfdb.AnnotationWriter
	rateHz float64
	rates  rates
	grades string
	// ahead has the rows of the timeline that are still to come. rhythm is the last one, and note the last text.
	ahead  []result.Episode
	rhythm result.BeatRhythm
	note   string
	err    error
}

func writeAnnotations(ctx context.Context, out io.Writer, r *Results, timeline []result.Episode) error {
	w := &annotationWriter{
		AnnotationWriter: wfdb.NewAnnotationWriter(out), rateHz: r.Input.RateHz, rates: r.schema.rates,
		ahead: timeline,
	}
	if err := r.Replay(ctx, labelledBeats, w.putChunk); err != nil {
		return err
	}
	w.putRhythms(r.Samples.End)
	if w.rhythm == result.RhythmOscillation {
		w.put("]", wfdb.Annotation{}, r.Samples.End-1)
	}
	return cmp.Or(w.err, w.Close())
}

func (w *annotationWriter) putChunk(chunk *Chunk) error {
	for window := range chunk.ByWindow(w.rateHz) {
		if mark := qualityMark(window.Leads); mark.Text != w.grades {
			start := base.Window(window.Index, w.rateHz).Start
			w.putRhythms(start - 1)
			w.grades = mark.Text
			w.put("~", mark, start)
		}
		for _, beat := range window.Beats {
			w.putRhythms(beat.Sample)
			w.put(Symbol(beat.Beat), wfdb.Annotation{}, beat.Sample)
		}
	}
	return w.err
}

// Symbol is a beat's in WFDB's annotations, which call only the ventricles paced.
func Symbol(beat result.Beat) string {
	if KindOf(beat) == PacedKind {
		return "/"
	}
	return string(beat.Label)
}

// rhythmNotes are the names of the MIT-BIH databases, but for (U. A rhythm goes on through what has none.
var rhythmNotes = map[result.BeatRhythm]string{
	result.RhythmSinus: "(N", result.RhythmFibrillation: "(AFIB", result.RhythmPaced: "(P",
	result.RhythmVentricularRun: "(VT", result.RhythmSupraventricularRun: "(SVTA",
	result.RhythmBigeminy: "(B", result.RhythmTrigeminy: "(T", result.RhythmFlutter: "(AFL",
	result.RhythmAVBlock: "(BII", result.RhythmOscillation: "(VFL", result.RhythmUndetermined: "(U",
}

// putRhythms marks the rows of the timeline that begin up to a sample.
func (w *annotationWriter) putRhythms(upTo int64) {
	for ; len(w.ahead) > 0 && base.Samples(w.ahead[0].StartS, w.rateHz) <= upTo; w.ahead = w.ahead[1:] {
		rhythm, at := w.ahead[0].Rhythm, base.Samples(w.ahead[0].StartS, w.rateHz)
		switch was, is := w.rhythm == result.RhythmOscillation, rhythm == result.RhythmOscillation; {
		case is && !was:
			w.put("[", wfdb.Annotation{}, at)
		case was && !is:
			w.put("]", wfdb.Annotation{}, at)
			if rhythmNotes[rhythm] == "" {
				rhythm = result.RhythmUndetermined
			}
		}
		if note := rhythmNotes[rhythm]; note != "" && note != w.note {
			w.put("+", wfdb.Annotation{Text: note}, at)
			w.note = note
		}
		w.rhythm = rhythm
	}
}

func (w *annotationWriter) put(symbol string, a wfdb.Annotation, sample int64) {
	a.Code, _ = wfdb.Code(symbol)
	a.Tick = max(0, w.rates.sampleOf(sample)-w.rates.written.Start)
	if w.err == nil {
		w.err = w.Write(a)
	}
}

// qualityMark has each lead's grade by its first letter. Its subtype follows the WFDB convention
// for the first four leads: a low bit for noisy, a high bit as well for unreadable, and -1 if all are.
func qualityMark(leads []result.Window) wfdb.Annotation {
	const flagged = 4
	var bits uint8
	letters := make([]byte, len(leads))
	anyReadable := false
	for lead, w := range leads {
		letters[lead] = w.Quality[0]
		anyReadable = anyReadable || w.Quality != result.Unreadable
		if lead < flagged && w.Quality == result.Poor {
			bits |= 1 << lead
		} else if lead < flagged && w.Quality == result.Unreadable {
			bits |= 0x11 << lead
		}
	}
	if !anyReadable {
		bits = 0xFF
	}
	return wfdb.Annotation{Subtype: int8(bits), Text: string(letters)}
}
