package viewer

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

// recording is an open folder of results.
type recording struct {
	*store.Results
	dir      string
	written  time.Time
	original store.Original
	// grades has, by window and then by lead, the position of the quality in store.Qualities.
	grades []byte
	// ectopic tells for each window whether it holds a V or an S beat.
	ectopic []bool
	// overview has the envelopes of the whole recording, for spans too long to read at every step.
	overview []envelope
}

func writtenAt(dir string) time.Time {
	if info, err := os.Stat(filepath.Join(dir, store.SummaryFile)); err == nil {
		return info.ModTime()
	}
	return time.Time{}
}

func (r *recording) isOf(dir string) bool { return r.dir == dir && r.written.Equal(writtenAt(dir)) }

func openRecording(dir string) (*recording, error) {
	r := &recording{dir: dir, written: writtenAt(dir)}
	summary, err := store.ReadSummary(dir)
	if err != nil {
		return nil, err
	}
	if r.Results, err = store.Open(dir, summary); err != nil {
		return nil, err
	}
	r.original = store.OpenOriginal(dir, summary.Input)
	if err := r.indexWindows(); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *recording) close() {
	if r == nil {
		return
	}
	r.Results.Close()
	r.original.Close()
}

// indexWindows notes the grades and the ectopic beats of every window, an hour at a time.
func (r *recording) indexWindows() error {
	const hourWindows = 3600 / result.WindowS
	first, leads := r.FirstWindow(), len(r.Input.Leads)
	end := r.WindowOf(r.Samples.End-1) + 1
	unreadable := byte(slices.Index(store.Qualities, result.Unreadable))
	r.grades = bytes.Repeat([]byte{unreadable}, int(end-first)*leads)
	r.ectopic = make([]bool, end-first)
	for from := first; from < end; from += hourWindows {
		to := min(end, from+hourWindows)
		rows, err := r.Windows(from, to)
		if err != nil {
			return err
		}
		for _, row := range rows {
			r.grades[int(row.Index-first)*leads+row.Lead] = byte(slices.Index(store.Qualities, row.Quality))
		}
		beats, err := r.Beats(base.Window(from, r.Input.RateHz).Start, base.Window(to, r.Input.RateHz).Start)
		if err != nil {
			return err
		}
		for _, beat := range beats {
			if isEctopic(beat) {
				r.ectopic[r.WindowOf(beat.Sample)-first] = true
			}
		}
	}
	return nil
}

func isEctopic(b result.Beat) bool {
	return b.Label == result.Ventricular || b.Label == result.Supraventricular
}

type description struct {
	Leads        []string       `json:"leads"`
	RateHz       float64        `json:"rate_hz"`
	FromS        float64        `json:"from_s"`
	ToS          float64        `json:"to_s"`
	Start        string         `json:"start"`
	StartKnown   bool           `json:"start_known"`
	HasReport    bool           `json:"has_report"`
	OriginalNote string         `json:"original_note"`
	Events       []result.Event `json:"events"`
}

func (r *recording) describe() description {
	return description{
		Leads: r.Input.Leads, RateHz: r.Input.RateHz, FromS: r.Settings.FromS, ToS: r.Settings.ToS,
		Start: r.Input.Start, StartKnown: r.Input.StartKnown,
		HasReport: r.Settings.Report, OriginalNote: r.original.Note, Events: r.Events,
	}
}

// find returns the time of the next ectopic beat or the next stretch of poor windows, or nil.
func (r *recording) find(q query) (*float64, error) {
	step := int64(1)
	leads := int64(len(r.Input.Leads))
	first := r.FirstWindow()
	if q.backward {
		step = -1
	}
	poorGrade := slices.Index(store.Qualities, result.Poor)
	isPoor := func(window int64) bool {
		return window >= 0 && int(slices.Max(r.grades[window*leads:][:leads])) >= poorGrade
	}
	const apartS = 0.05 // so that the place shown is not found again
	isAhead := func(atS float64) bool { return float64(step)*(atS-q.fromS) > apartS }
	last := int64(len(r.ectopic)) - 1
	start := max(0, min(int64(q.fromS/result.WindowS)-first, last))
	for window := start; window >= 0 && window <= last; window += step {
		startS := float64((first + window) * result.WindowS)
		centreS := min(startS+result.WindowS/2.0, r.Settings.ToS)
		if q.what == "poor" && isPoor(window) && !isPoor(window-1) && isAhead(centreS) {
			return &centreS, nil
		}
		if q.what != "ectopic" || !r.ectopic[window] {
			continue
		}
		samples := base.Window(first+window, r.Input.RateHz)
		beats, err := r.Beats(samples.Start, samples.End)
		if q.backward {
			slices.Reverse(beats)
		}
		for _, beat := range beats {
			if atS := float64(beat.Sample) / r.Input.RateHz; isEctopic(beat) && isAhead(atS) {
				return &atS, nil
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, nil
}
