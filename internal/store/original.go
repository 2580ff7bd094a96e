package store

import (
	"fmt"
	"iter"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/folder"
)

// Original reads the leads that results were cleaned from, if they are still to be had.
type Original struct {
	// Note is empty, or says why there is no original.
	Note      string
	reader    *input.LeadReader
	recording *input.Recording
}

// OriginalOf wraps leads that are open already. Closing it leaves them open.
func OriginalOf(reader *input.LeadReader) Original { return Original{reader: reader} }

// OpenOriginal opens the input of a folder of results, but only if it is still what was cleaned:
// anything else beside the cleaned leads would mislead.
func OpenOriginal(dir string, described result.Input) Original {
	const onlyCleaned = " Only the cleaned leads are shown."
	path := described.AbsolutePath
	if path == "" {
		return Original{Note: "The original was not a file." + onlyCleaned}
	}
	recording, leads, err := input.Reopen(described)
	if err != nil {
		return Original{Note: fmt.Sprintf("The original has moved, or cannot be read: it was %s.", path) + onlyCleaned}
	}
	if len(leads) != len(described.Leads) || !folder.HasContentOf(dir, recording.Files) {
		recording.Close()
		return Original{Note: fmt.Sprintf("The original, %s, has changed since it was cleaned.", path) + onlyCleaned}
	}
	return Original{reader: recording.NewLeadReader(leads), recording: recording}
}

// Read fills a row per lead from sample start on, with NaN where there is none.
func (o Original) Read(dst [][]float32, start int64) error {
	if o.reader != nil {
		return readPadded(o.reader, dst, start)
	}
	for _, x := range dst {
		vec.Fill(x, vec.NaN())
	}
	return nil
}

// Annotations yields those of an input that OpenOriginal found.
func (o Original) Annotations() iter.Seq2[input.Annotation, error] {
	if o.recording == nil {
		return input.Listed(nil)
	}
	return o.recording.Annotations()
}

// Close releases what OpenOriginal opened.
func (o Original) Close() error {
	if o.recording == nil {
		return nil
	}
	return o.recording.Close()
}
