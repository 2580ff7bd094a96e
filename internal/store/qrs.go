package store

import (
	"io"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/wfdb"
)

// beatFile writes the beats, and each change of quality, as MIT annotations.
type beatFile struct {
	*wfdb.AnnotationWriter
	rateHz float64
	leads  int
	first  int64
	grades string
}

func newBeatFile(out io.Writer, t Target) sink {
	return &beatFile{AnnotationWriter: wfdb.NewAnnotationWriter(out), rateHz: t.RateHz, leads: len(t.Leads), first: -1}
}

func (f *beatFile) Write(chunk result.Chunk) error {
	if f.first < 0 {
		f.first = chunk.FirstSample
	}
	beats := chunk.Beats
	for leads := range slices.Chunk(chunk.Windows, f.leads) {
		startS := float64(leads[0].Index * result.WindowS)
		if mark := qualityMark(leads); mark.Text != f.grades {
			mark.Tick = max(0, base.Samples(startS, f.rateHz)-f.first)
			f.grades = mark.Text
			if err := f.AnnotationWriter.Write(mark); err != nil {
				return err
			}
		}
		for end := base.Samples(startS+result.WindowS, f.rateHz); len(beats) > 0 && beats[0].Sample < end; beats = beats[1:] {
			code, _ := wfdb.Code(string(beats[0].Label))
			if err := f.AnnotationWriter.Write(wfdb.Annotation{Tick: beats[0].Sample - f.first, Code: code}); err != nil {
				return err
			}
		}
	}
	return nil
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
