package viewer

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/folder"
)

// recording is an open folder of results.
type recording struct {
	*store.Results
	dir     string
	written time.Time
	// original is nil if it is gone or has changed, and originalNote then says so.
	original     *input.Recording
	reader       *input.LeadReader
	originalNote string
	// grades has, by window and then by lead, the position of the quality in analysis.Qualities.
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
	r.openOriginal()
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
	if r.original != nil {
		r.original.Close()
	}
}

// openOriginal opens the input only if it is still what was cleaned: anything else beside the cleaned leads would mislead.
func (r *recording) openOriginal() {
	path := r.Input.AbsolutePath
	original, err := input.Open(path)
	if err != nil {
		r.originalNote = fmt.Sprintf("The original has moved, or cannot be read: it was %s. Only the cleaned leads are shown.", path)
		return
	}
	var leads []input.Lead
	for _, name := range r.Input.Leads {
		if signal := slices.Index(original.LeadNames(), name); signal >= 0 {
			leads = append(leads, original.LeadOf(signal))
		}
	}
	if len(leads) != len(r.Input.Leads) || !folder.HasContentOf(r.dir, original.Files) {
		r.originalNote = fmt.Sprintf("The original, %s, has changed since it was cleaned. Only the cleaned leads are shown.", path)
		original.Close()
		return
	}
	r.original = original
	r.reader = original.NewLeadReader(leads)
}

func (r *recording) indexWindows() error {
	const step = 4096
	first := r.FirstWindow()
	count := r.WindowOf(r.End-1) + 1 - first
	for from := int64(0); from < count; from += step {
		rows, err := r.Windows(first+from, first+from+step)
		if err != nil {
			return err
		}
		for _, row := range rows {
			r.grades = append(r.grades, byte(slices.Index(analysis.Qualities, row.Quality)))
		}
	}
	if int64(len(r.grades)) != count*int64(len(r.Input.Leads)) {
		return fmt.Errorf("%s: its windows do not match its summary; clean the recording again with --force", r.dir)
	}
	r.ectopic = make([]bool, count)
	for from := int64(0); ; from += step {
		beats, err := r.BeatRows(from, from+step)
		if err != nil || len(beats) == 0 {
			return err
		}
		for _, beat := range beats {
			if window := r.WindowOf(beat.Sample) - first; isEctopic(beat) && window >= 0 && window < count {
				r.ectopic[window] = true
			}
		}
	}
}

func isEctopic(b store.Beat) bool {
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
	return description{r.Input.Leads, r.Input.RateHz, r.Settings.FromS, r.Settings.ToS, r.Input.Start, r.Input.StartKnown, r.Settings.Report, r.originalNote, r.Events}
}

// find returns the time of the next ectopic beat or the next stretch of poor windows, or nil.
func (r *recording) find(q query) (*float64, error) {
	step := int64(1)
	leads := int64(len(r.Input.Leads))
	first := r.FirstWindow()
	if q.backward {
		step = -1
	}
	isPoor := func(window int64) bool {
		return window >= 0 && slices.ContainsFunc(r.grades[window*leads:][:leads], func(grade byte) bool { return int(grade) >= slices.Index(analysis.Qualities, result.Poor) })
	}
	const apartS = 0.05 // so that the place shown is not found again
	isAhead := func(atS float64) bool { return float64(step)*(atS-q.fromS) > apartS }
	last := int64(len(r.ectopic)) - 1
	for window := max(0, min(int64(q.fromS/result.WindowS)-first, last)); window >= 0 && window <= last; window += step {
		startS := float64((first + window) * result.WindowS)
		if centreS := min(startS+result.WindowS/2.0, r.Settings.ToS); q.what == "poor" && isPoor(window) && !isPoor(window-1) && isAhead(centreS) {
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
