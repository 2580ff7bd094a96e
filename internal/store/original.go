package store

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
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
	if len(leads) != len(described.Leads) || !isSourceOf(dir, recording) {
		recording.Close()
		return Original{Note: fmt.Sprintf("The original, %s, has changed since it was cleaned.", path) + onlyCleaned}
	}
	return Original{reader: recording.NewLeadReader(leads), recording: recording}
}

// isSourceOf reads all of a recording only if its files have been touched since they were cleaned.
func isSourceOf(dir string, recording *input.Recording) bool {
	was, id := folder.OriginIn(dir), folder.IdentityIn(dir)
	now, err := folder.OriginOf(recording.Files, nil)
	if err != nil || id.Signal == "" || now.Content == was.Content && now.Times == was.Times {
		return err == nil && now.Content == was.Content
	}
	signal, scale, err := recording.Digests(context.Background())
	return err == nil && signal == id.Signal && (scale == id.Scale || now.Content == was.Content)
}

// Compare holds the original, which an input describes, against the results in a folder, sample by sample.
// agrees is set if some window that they graded good has the same waves, and differs if one has not.
func (o Original) Compare(ctx context.Context, described result.Input, dir string, s result.Summary,
) (agrees, differs bool) {
	const leastCorrelation = 0.5
	r, err := Open(dir, s)
	if err != nil {
		return false, false
	}
	defer r.Close()
	// A second difference over 0.1 s takes out wander and the hum of either mains, which cleaning removed.
	lag := int(base.Samples(0.1, s.Input.RateHz))
	var original, cleaned [][]float32
	for index := r.FirstWindow(); index <= r.WindowOf(r.Samples.End-1) && !differs && ctx.Err() == nil; index++ {
		span := base.Window(index, s.Input.RateHz).Within(r.Samples)
		original = vec.ResizeRows(original, len(described.Leads), span.Len())
		cleaned = vec.ResizeRows(cleaned, len(s.Input.Leads), span.Len())
		windows, err := r.Windows(index, index+1)
		if cmp.Or(err, r.Cleaned(cleaned, span.Start), o.Read(original, span.Start)) != nil {
			return false, true
		}
		for _, w := range windows {
			lead := slices.Index(described.Leads, s.Input.Leads[w.Lead])
			if lead >= 0 && w.Quality == result.Good && w.Beats > 0 && span.Len() > 4*lag {
				isAlike := sharpCorrelation(original[lead], cleaned[w.Lead], lag) >= leastCorrelation
				agrees, differs = agrees || isAlike, differs || !isAlike
			}
		}
	}
	return agrees, differs
}

// sharpCorrelation is that of the second differences, where the cleaned signal has them.
func sharpCorrelation(original, cleaned []float32, lag int) float64 {
	var xx, xy, yy float64
	for i := lag; i < len(original)-lag; i++ {
		x := float64(original[i-lag] - 2*original[i] + original[i+lag])
		y := float64(cleaned[i-lag] - 2*cleaned[i] + cleaned[i+lag])
		if !math.IsNaN(y) {
			xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
		}
	}
	return xy / math.Sqrt(xx*yy)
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
