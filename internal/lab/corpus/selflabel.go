package corpus

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Many databases mark rhythms and no beats. The net labels those as it learns, on all leads with nothing
// added, and then has to find the same beats in fewer leads and under noise.

// Labelling says what the net is to label in a recording.
type Labelling struct {
	// Beats is set if nobody has marked them. They then have this Origin outside a tachycardia, but
	// for Paced, which only those get that the net finds wide.
	Beats bool
	Origin
	Trigger
	// RacesAround is a position near which a bedside monitor saw the ventricles race, or 0.
	RacesAround float64
}

// Peaks between these odds are in doubt, and so are the intervals around them.
const doubtfulOdds, sureOdds = -2, 1.5

// label replaces what the net has labelled before.
func (r *Recording) label(model *waveform.Model, scratch *vec.Arena) {
	if !r.Labelling.Beats {
		return
	}
	defer scratch.Release(scratch.Mark())
	odds := model.Read(scratch, r.Track)
	if r.Labelling.RacesAround > 0 {
		r.labelAlarm(&odds)
	}
	for i := range r.Moments {
		r.Moments[i].HasBeats = r.Moments[i].Rhythm == Fibrillation
	}
	r.Beats = r.Beats[:0]
	last, isWhole := 0.0, true
	for frame := range odds.Peaks(waveform.Beat, doubtfulOdds) {
		at := odds.BeatAt(frame)
		isSure := odds[waveform.Beat][frame] > sureOdds && frame < len(r.Moments) && r.Moments[frame].Rhythm < Flutter
		if isSure && isWhole {
			r.vouchFor(last, at)
		}
		if isSure {
			r.Beats = append(r.Beats, Beat{at, r.originAt(&odds, frame), r.Labelling.Trigger})
		}
		last, isWhole = at, isSure
	}
	if isWhole {
		r.vouchFor(last, float64(r.Len()))
	}
	r.findPWaves()
}

// vouchFor takes an interval to hold no other beat, unless it is long for its rhythm.
func (r *Recording) vouchFor(from, to float64) {
	const longestRR, longestRacingRR = 1.6 * track.Rate, 0.5 * track.Rate
	during := r.During(from, to)
	for i, m := range during {
		isShort := to-from < longestRacingRR || to-from < longestRR && !m.races()
		during[i].HasBeats = m.HasBeats || isShort || m.Rhythm == Resting
	}
}

func (r *Recording) originAt(odds *waveform.Odds, frame int) Origin {
	const wideOdds = -1
	isWide := max(odds[waveform.Ventricular][frame], odds[waveform.Paced][frame]) > wideOdds
	switch {
	case r.Moments[frame].Rhythm == Tachycardia:
		return Ventricular
	case r.Labelling.Origin == Paced && !isWide:
		return AnyOrigin
	}
	return r.Labelling.Origin
}

// labelAlarm takes the stretch before a true alarm that looks most like racing to be so.
func (r *Recording) labelAlarm(odds *waveform.Odds) {
	// An alarm comes within 10 s of the start, and needs five beats.
	const beforeS, shortestFrames, lowerOdds = 12, 20, 2
	racing := odds[waveform.Racing]
	end := min(frameOf(r.Labelling.RacesAround), len(racing))
	first := max(0, end-beforeS*waveform.FrameRate)
	meanFrom := func(frame int) float32 { return vec.Mean(track.Clip(racing, frame, frame+shortestFrames)) }
	from := first
	for frame := first; frame+shortestFrames <= end; frame++ {
		if meanFrom(frame) > meanFrom(from) {
			from = frame
		}
	}
	to, least := from+shortestFrames, min(0, meanFrom(from)-lowerOdds)
	for from > first && racing[from-1] > least {
		from--
	}
	for to < end && racing[to] > least {
		to++
	}
	r.Doubt(waveform.Centre(first), waveform.Centre(end))
	rhythm := Tachycardia
	if vec.Mean(track.Clip(odds[waveform.Fibrillating], from, to)) > 0 {
		rhythm = Flutter
	}
	r.SetRhythm(waveform.Centre(from), waveform.Centre(to), rhythm)
}
