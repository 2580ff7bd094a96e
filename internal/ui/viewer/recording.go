package viewer

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/store/folder"
)

// recording is an open folder of results.
type recording struct {
	*store.Results
	*signal
	dir string
	// written is the summary's file, which every run and every edit replaces. journal is nil if there is none.
	written, journal fs.FileInfo
	history          history
	beats            beatIndex
	// grades has, by window and then by lead, the position of the quality in store.Qualities.
	grades []byte
}

// signal is what edits leave as it is.
type signal struct {
	origin   folder.Origin
	samples  string
	original store.Original
	overview overview
}

func (r *recording) isCurrent() bool {
	isSame := func(name string, was fs.FileInfo) bool {
		info, err := os.Stat(filepath.Join(r.dir, name))
		return err != nil && was == nil || err == nil && os.SameFile(info, was) && info.ModTime().Equal(was.ModTime())
	}
	return r.written != nil && isSame(store.SummaryFile, r.written) && isSame(edits.File, r.journal)
}

// openRecording takes over the signal of an earlier state of the folder, which may be nil, if that has not changed.
func openRecording(dir string, earlier *recording) (r *recording, err error) {
	r = &recording{dir: dir}
	r.written, _ = os.Stat(filepath.Join(dir, store.SummaryFile)) // reading it gives the better error
	r.journal, _ = os.Stat(filepath.Join(dir, edits.File))
	summary, err := store.ReadSummary(dir)
	if err != nil {
		return nil, err
	}
	if r.Results, err = store.Open(dir, summary); err != nil {
		return nil, err
	}
	origin, samples := folder.OriginIn(dir), folder.IdentityIn(dir).Signal
	if earlier != nil && earlier.dir == dir && earlier.origin == origin && earlier.samples == samples {
		r.signal, earlier.signal = earlier.signal, nil
	} else {
		r.signal = &signal{origin: origin, samples: samples, original: store.OpenOriginal(dir, summary.Input)}
	}
	r.history = readHistory(dir, summary)
	r.beats, err = indexBeats(r.Results)
	if err = errors.Join(err, r.indexGrades()); err != nil {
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
	if r.signal != nil {
		r.original.Close()
	}
}

func (r *recording) windowCount() int64 { return r.WindowOf(r.Samples.End-1) + 1 - r.FirstWindow() }

// indexGrades notes the grade of every window, an hour at a time.
func (r *recording) indexGrades() error {
	const hourWindows = 3600 / result.WindowS
	first, leads := r.FirstWindow(), len(r.Input.Leads)
	end := first + r.windowCount()
	unreadable := byte(slices.Index(store.Qualities, result.Unreadable))
	r.grades = bytes.Repeat([]byte{unreadable}, int(end-first)*leads)
	for from := first; from < end; from += hourWindows {
		rows, err := r.Windows(from, min(end, from+hourWindows))
		if err != nil {
			return err
		}
		for _, row := range rows {
			r.grades[int(row.Index-first)*leads+row.Lead] = byte(slices.Index(store.Qualities, row.Quality))
		}
	}
	return nil
}

// gradesOf returns the grade of each lead in a window, counted from the first that was cleaned.
func (r *recording) gradesOf(window int64) []byte {
	leads := int64(len(r.Input.Leads))
	return r.grades[window*leads:][:leads]
}
