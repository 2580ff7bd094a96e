// Package corpus makes the examples from which the waveform net learns: excerpts of real, simulated
// and composed recordings, changed as hearts, pacemakers, electrodes and recorders change them.
//
// A case that the net gets wrong is mended here, by an example of its kind.
// Positions are in samples of the track. The chances and ranges say what is worth showing, and
// were not tuned one by one.
package corpus

import (
	"math"
	"slices"
	"sort"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Origin is where a beat began.
type Origin int8

// AnyOrigin is that of a beat which nobody has classed.
const (
	AnyOrigin Origin = iota
	Conducted
	Ventricular
	Paced
)

// Beat is a true heartbeat, at the centre of its QRS complex.
type Beat struct {
	At float64
	Origin
	Trigger
}

// Trigger is what the atria did to begin a conducted beat.
type Trigger int8

// OnTime stands for any beat that is neither of the later two.
const (
	AnyTrigger Trigger = iota
	OnTime
	Premature
	PacedAtria
)

// PWave is the centre of one. IsBlocked is set if the sinus node began it, and no beat follows it.
type PWave struct {
	At        float64
	IsBlocked bool
}

// Atria is what is known of them at some time.
type Atria int8

// Calm atria neither fibrillate nor flutter.
const (
	AnyAtria Atria = iota
	Calm
	Fibrillating
	Fluttering
)

// Conduction is what is known of the AV node at some time.
type Conduction int8

// Under ListedBlocks, no P wave is blocked but those that are listed so. Dissociated is complete block.
const (
	AnyConduction Conduction = iota
	ListedBlocks
	Dissociated
)

// Rhythm is what is known of the ventricles at some time.
type Rhythm int8

const (
	// Unknown may be anything.
	Unknown Rhythm = iota
	// Organised races or rests only where its beats say so.
	Organised
	// Beating neither races nor rests, whether or not its beats can be seen.
	Beating
	// Resting does not race, and may well rest.
	Resting
	// The ventricles race in these. Flutter may or may not have complexes that could be counted.
	Tachycardia
	Flutter
	Fibrillation
)

func (r Rhythm) races() bool { return r >= Tachycardia }

// Moment is what is known of one frame.
type Moment struct {
	Rhythm
	Atria
	Conduction
	// These are set if every beat, every pacing spike or every P wave there is listed.
	HasBeats, HasSpikes, HasPWaves bool
}

// plain is what is known where beats were put together, and nothing is said of the atria.
var plain = Moment{Rhythm: Organised, HasBeats: true, HasSpikes: true}

// Recording is a track with its truth.
type Recording struct {
	track.Track
	// Beats, PWaves and Spikes are in order.
	PWaves  []PWave
	Beats   []Beat
	Spikes  []float64
	Moments []Moment
	// Labelling says what is left for the net itself to label.
	Labelling Labelling
	// eventful has the places that are drawn more often.
	eventful []float64
	// fibrillates is set if it has flutter or fibrillation.
	fibrillates bool
	isComposed  bool
}

// NewRecording returns a recording of which the same is known throughout.
func NewRecording(t track.Track, known Moment) *Recording {
	return &Recording{Track: t, Moments: slices.Repeat([]Moment{known}, t.Len()/waveform.Frame)}
}

// During returns the moments between two positions, which may lie outside the recording.
func (r *Recording) During(from, to float64) []Moment {
	first := max(0, min(frameOf(from), len(r.Moments)))
	return r.Moments[first:max(first, frameOf(min(to, frameStart(len(r.Moments)))))]
}

func frameOf(position float64) int { return int(math.Round(position / waveform.Frame)) }

// SetRhythm sets that between two positions. Fibrillation has no beats, and nobody counts those of flutter.
func (r *Recording) SetRhythm(from, to float64, rhythm Rhythm) {
	during := r.During(from, to)
	for i := range during {
		during[i].Rhythm = rhythm
		if rhythm.races() {
			during[i].Atria, during[i].Conduction, during[i].HasPWaves = AnyAtria, AnyConduction, false
		}
		if rhythm >= Flutter {
			during[i].HasBeats = rhythm == Fibrillation
		}
	}
	if rhythm >= Flutter {
		r.dropBeats(from, to)
	}
}

// SetAtria sets what is known of the atria and the AV node between two positions. Fast atria make no P waves.
func (r *Recording) SetAtria(from, to float64, atria Atria, conduction Conduction) {
	during := r.During(from, to)
	for i := range during {
		during[i].Atria, during[i].Conduction = atria, conduction
		during[i].HasPWaves = during[i].HasPWaves || atria == Fibrillating
	}
}

// Doubt forgets what is known between two positions.
func (r *Recording) Doubt(from, to float64) { clear(r.During(from, to)) }

func (r *Recording) beatFrom(position float64) int {
	return sort.Search(len(r.Beats), func(i int) bool { return r.Beats[i].At >= position })
}

func (r *Recording) dropBeats(from, to float64) {
	r.Beats = slices.Delete(r.Beats, r.beatFrom(from), max(r.beatFrom(from), r.beatFrom(to)))
}

func (r *Recording) pWaveFrom(position float64) int {
	return sort.Search(len(r.PWaves), func(i int) bool { return r.PWaves[i].At >= position })
}

func (r *Recording) pWavesIn(from, to float64) []PWave {
	return r.PWaves[r.pWaveFrom(from):r.pWaveFrom(max(from, to))]
}

func (r *Recording) addPWave(p PWave) { r.PWaves = slices.Insert(r.PWaves, r.pWaveFrom(p.At), p) }

func (r *Recording) addBeat(b Beat) { r.Beats = slices.Insert(r.Beats, r.beatFrom(b.At), b) }

// CentreBeats moves each beat to the centre of its complex's energy. Each database has its own habit
// of where to put a mark.
func (r *Recording) CentreBeats() {
	const reach, rounds = 9, 2
	var scratch vec.Arena
	energy, wide, slow := scratch.Zeros(r.Len()), scratch.Vector(r.Len()), scratch.Vector(r.Len())
	for _, x := range r.Leads {
		// 5 to 21 Hz has little of the T wave, and of a pacing spike.
		dsp.Halfband(&scratch, slow, x, 1)
		dsp.Triangle(&scratch, wide, slow, 2)
		dsp.Triangle(&scratch, slow, wide, 16)
		vec.Sub(wide, wide, slow)
		vec.MulAdd(energy, wide, wide)
	}
	for i := range r.Beats {
		for range rounds {
			b := &r.Beats[i]
			var sum, moment float64
			for at := max(0, int(b.At)-reach); at < min(len(energy), int(b.At)+reach+2); at++ {
				weight := float64(energy[at]) * max(0, 1-math.Pow((float64(at)-b.At)/reach, 2))
				sum += weight
				moment += weight * (float64(at) - b.At)
			}
			b.At += moment / (sum + 1e-9)
		}
	}
	r.sortBeats()
}

func (r *Recording) sortBeats() {
	sort.SliceStable(r.Beats, func(a, b int) bool { return r.Beats[a].At < r.Beats[b].At })
}

// findEventful lists the ectopic beats, each second of racing, its ends, and the last seconds before an alarm.
func (r *Recording) findEventful() {
	const endWeight = 10
	r.eventful = r.eventful[:0]
	for _, b := range r.Beats {
		if b.Origin == Ventricular || b.Trigger == Premature {
			r.eventful = append(r.eventful, b.At)
		}
	}
	for frame, m := range r.Moments {
		at := waveform.Centre(frame)
		r.fibrillates = r.fibrillates || m.Rhythm >= Flutter
		if frame > 0 && m.races() != r.Moments[frame-1].races() {
			r.eventful = append(r.eventful, slices.Repeat([]float64{at}, endWeight)...)
		}
		if frame%waveform.FrameRate == 0 && m.Rhythm >= Beating {
			r.eventful = append(r.eventful, at)
		}
	}
}
