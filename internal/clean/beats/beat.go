package beats

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
)

// Beat is a heartbeat, or a candidate for one.
type Beat struct {
	// Anchor is the position, in samples of the recording's track, at which the beat aligns with its class.
	Anchor float64
	Outline
	// Class is the ID of the beat's class, or 0 if it matches no template.
	Class int
	// Odds is the log of the odds that this is a beat and not noise, which Evidence gives.
	Odds     float32
	Evidence Evidence
	Origin
	Atrial store.Atrial
	// Conducted, from 0 to 1, is how surely it has a shape that this heart makes while it does not race.
	Conducted float32
	// RR and NextRR are the intervals on either side, in samples. They are 0 where unknown.
	RR, NextRR float32
	// Racing is set by the search, for a beat of a ventricular tachycardia.
	Racing bool
	// Label is provisional.
	Label result.Label
}

// Origin has the waveform net's odds that a beat is ventricular, is paced, and lies where the ventricles race.
type Origin struct{ VentricularOdds, PacedOdds, RacingOdds float32 }

// R is the position of the R peak.
func (b Beat) R() float64 { return b.Anchor + float64(b.Peak) }

// Suspect is a candidate that may be a beat, though it was not taken for one.
type Suspect struct {
	// Anchor is its position in the recording's track.
	Anchor float64
	// Chance, from 0 to 1, is how much of it cleaning is to spare.
	Chance float32
}
