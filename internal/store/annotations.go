package store

import (
	"io"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/wfdb"
)

// annotationFile is the name of the MIT annotations that go with a WFDB export.
func (s schema) annotationFile() string { return wfdb.RecordName(s.name) + ".qrs" }

// annotationFile writes the beats, and each change of quality or rhythm.
type annotationFile struct {
	*wfdb.AnnotationWriter
	rateHz float64
	// first is the sample that ticks count from, or negative until it is known.
	first  int64
	grades string
	rhythm result.BeatRhythm
}

func newAnnotationFile(out io.Writer, rateHz float64) sink {
	return &annotationFile{AnnotationWriter: wfdb.NewAnnotationWriter(out), rateHz: rateHz, first: -1}
}

func (f *annotationFile) Write(chunk *Chunk) error {
	if f.first < 0 {
		f.first = chunk.Samples.Start
	}
	for window := range chunk.ByWindow(f.rateHz) {
		if mark := qualityMark(window.Leads); mark.Text != f.grades {
			f.grades = mark.Text
			if err := f.put(mark, base.Window(window.Index, f.rateHz).Start); err != nil {
				return err
			}
		}
		for _, beat := range window.Beats {
			if err := f.putBeat(beat.Beat); err != nil {
				return err
			}
		}
	}
	return nil
}

// rhythmNotes are the names of the MIT-BIH Arrhythmia Database.
var rhythmNotes = map[result.BeatRhythm]string{
	result.RhythmSinus: "(N", result.RhythmFibrillation: "(AFIB", result.RhythmPaced: "(P",
	result.RhythmVentricularRun: "(VT", result.RhythmSupraventricularRun: "(SVTA",
	result.RhythmBigeminy: "(B", result.RhythmTrigeminy: "(T",
}

func (f *annotationFile) putBeat(beat result.Beat) error {
	if beat.Rhythm != f.rhythm {
		f.rhythm = beat.Rhythm
		code, _ := wfdb.Code("+")
		if err := f.put(wfdb.Annotation{Code: code, Text: rhythmNotes[beat.Rhythm]}, beat.Sample); err != nil {
			return err
		}
	}
	symbol := string(beat.Label)
	if beat.Paced {
		symbol = "/"
	}
	code, _ := wfdb.Code(symbol)
	return f.put(wfdb.Annotation{Code: code}, beat.Sample)
}

func (f *annotationFile) put(a wfdb.Annotation, sample int64) error {
	a.Tick = max(0, sample-f.first)
	return f.AnnotationWriter.Write(a)
}

// qualityMark has each lead's grade by its first letter. Its subtype follows the WFDB convention
// for the first four leads: a low bit for noisy, a high bit as well for unreadable, and -1 if all are.
func qualityMark(leads []result.Window) wfdb.Annotation {
	const flagged = 4
	code, _ := wfdb.Code("~")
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
	return wfdb.Annotation{Code: code, Subtype: int8(bits), Text: string(letters)}
}
