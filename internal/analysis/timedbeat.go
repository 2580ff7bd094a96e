package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// timedBeat is a labelled beat in its place.
type timedBeat struct {
	labels.Verdict
	atS float64
	// rrS is NaN where the time since the beat before is not known.
	rrS float64
	// bpm is the rate over the seconds up to the beat, or 0.
	bpm float64
}

func newTimedBeat(beat result.Beat, verdict labels.Verdict, rateHz float64) timedBeat {
	return timedBeat{Verdict: verdict, atS: base.Milliseconds(float64(beat.Sample) / rateHz),
		rrS: float64(beat.RRMs) / 1000}
}

func (b timedBeat) hasInterval() bool { return !vec.IsNaN(float32(b.rrS)) }

// continues reports whether the beat follows the one before with no break or pause.
func (b timedBeat) continues() bool { return b.rrS <= labels.LongestRRMs/1000.0 }

// hasOwnEpisode reports a rhythm whose event states its rates, so that they need no other.
func (b timedBeat) hasOwnEpisode() bool { return episodeKinds[b.Underlying] != "" }
