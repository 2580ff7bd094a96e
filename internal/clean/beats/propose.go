package beats

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Proposal is what the net's beats show of a stretch.
type Proposal struct {
	// Noise has the background power of each channel and slot of the stretch, without the beats.
	Noise  [][]float32
	groups []group
}

// proposed is a beat by the net's word alone.
type proposed struct {
	at        float64
	odds, snr float32
	// isConducted is set if it is neither ventricular nor paced, and nothing races.
	isConducted bool
}

// The noise is a quantile of the power, scaled up to about its mean. While the beats are still in
// the signal, the quantile must lie below the share of time that they leave free.
const (
	withBeatsShare, withBeatsGain       = 0.35, 1.8
	withoutBeatsShare, withoutBeatsGain = 0.55, 1.3
)

// Propose clusters the beats that the net finds in a track, and measures the noise between them. The
// stretch from one sample to another is the one that counts, and the rest is its margin. from is a multiple of Slot.
func (p *Proposal) Propose(scratch *vec.Arena, t track.Track, odds *waveform.Odds, from, to int) {
	defer scratch.Release(scratch.Mark())
	var found []proposed
	for frame := range odds.Peaks(waveform.Beat, 0) {
		origin := originAt(odds, frame)
		found = append(found, proposed{
			at: max(0, min(odds.BeatAt(frame), float64(t.Len()))), odds: odds[waveform.Beat][frame],
			isConducted: max(origin.VentricularOdds, origin.PacedOdds) < 0 && origin.RacingOdds < FaintRacingOdds,
		})
	}
	bt := newBandTrack(scratch, t)
	bt.measureNoise(withBeatsShare, withBeatsGain)
	bt.measureUsual(found)
	p.groups = groupByShape(newMatcher(bt), found)
	for _, g := range p.groups {
		if len(g.anchors) > 2 {
			bt.subtract(g)
		}
	}
	bt.measureNoise(withoutBeatsShare, withoutBeatsGain)
	p.Noise = vec.ResizeRows(p.Noise, len(bt.noise), (to-from+Slot-1)/Slot)
	for c, noise := range bt.noise {
		copy(p.Noise[c], noise[from/Slot:])
	}
}

// measureUsual sets the usual QRS power to the median over some beats.
func (s *bandTrack) measureUsual(found []proposed) {
	s.usual = s.scratch.Vector(len(s.channels))
	powers := s.scratch.Vector(len(found))
	for c, x := range s.channels {
		for i, beat := range found {
			first := int(beat.at) - qrsBefore
			powers[i] = vec.Power(track.Clip(x, first, first+qrsLength))
		}
		s.usual[c] = floorPower
		if len(found) > 0 {
			s.usual[c] += vec.Median(powers)
		}
	}
}
