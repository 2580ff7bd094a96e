package store

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store/table"
)

// Shape describes a beat against the normal beats of its minute, over all leads. A lead counts by
// its signal-to-noise ratio, so no field depends on which leads were recorded.
//
// A likeness is a correlation. Sizes and ratios are natural logarithms of powers.
type Shape struct {
	// Normality is 1 for the minute's main normal class, 0.5 for its other normal classes, and else 0.
	Normality float32

	// The QRS complex's likeness to the main normal one: over all leads, in the most and the least
	// alike of the leads that count, and that of its slope.
	Likeness, BestLikeness, WorstLikeness, SlopeLikeness float32
	// Its likeness to the nearest normal class, to its own class, and to the beat before.
	NearestLikeness, ClassLikeness, PreviousLikeness float32
	// OnsetLikeness is that of its first 50 ms, which aberrant conduction often spares.
	OnsetLikeness float32
	// SizeRatio is against the main normal complex.
	SizeRatio float32
	// Outline is the beat's own, and NormalOutline that of the main normal class.
	Outline, NormalOutline Outline

	// TLikeness is to the normal T wave, and TDeparture the size of their difference against the normal complex.
	TLikeness, TDeparture float32
	// Noise is that of the window, and Unrest the departure from the normal beat just before the
	// complex, both against the normal complex.
	Noise, Unrest float32

	// The P wave's likeness to that of the main normal class: in its usual place, and where it fits best.
	PLikeness, PShiftedLikeness float32
	// Its likeness to the mean of the normal beats nearby, and to that of the beat before.
	PNearbyLikeness, PPreviousLikeness float32
	// PRatio is against the normal P wave, and PSize against the normal complex.
	PRatio, PSize float32
	// PResidue is the size of what lies there beside the T wave of the beat before, against the normal P wave.
	PResidue float32
	// ClassPLikeness is that of the class's average P wave to the normal one.
	ClassPLikeness float32
	// PCoherence, from 0 to 1, is how well the P waves of the normal beats nearby agree.
	PCoherence float32

	// BlockedP is the likeness to the normal P wave of the best other wave since the beat before,
	// and BlockedPS how long before this beat's own P wave that came. Both are 0 if there is none.
	BlockedP, BlockedPS float32
	// Spike, from 0 to 1, is how much the class's average beat of that minute looks paced. It is NaN
	// where no lead is good or restored.
	Spike float32

	Waveform Waveform
	// Periodicity, from 0 to 1, is how exactly the waves between the complexes repeat at the rate of atrial
	// flutter, over 10 s. It is 0 where it was not measured, as in results of schema 2.
	Periodicity float32
}

// Waveform is what the net that reads the samples made of a beat. All of it is 0 in results of schemas 1 and 2.
type Waveform struct {
	// Known is 1.
	Known float32
	// These are log odds: that the beat is ventricular, that it is paced, and that the ventricles race there.
	Ventricular, Paced, Racing float32
	// InTachycardia is 1 if the search took it for a beat of a ventricular tachycardia.
	InTachycardia float32
	Atrial
}

// Atrial has the net's log odds on the atria, for a beat and the interval before it.
type Atrial struct {
	// PWave is that one leads to the beat, Premature that the atria began it early, and PacedAtria that a
	// pacemaker did.
	PWave, Premature, PacedAtria float32
	// FastAtria is fibrillation or flutter, and Fluttering the second of those against the first.
	FastAtria, Fluttering float32
	// Dropped is that the interval holds a sinus P wave which was not conducted. Given that, HighGrade is that
	// it holds several, and Dissociated that the block is complete.
	Dropped, HighGrade, Dissociated float32
}

// Outline has the measures of a beat that need no other.
type Outline struct {
	// The times in which the complex makes 5 to 95 %, 20 to 80 % and 3 to 30 % of its squared slope.
	WidthS, CoreS, RiseS float32
	// Sharpness is the size of its slope, and TSize that of its T wave, against its own.
	Sharpness, TSize float32
}

// shapeLength is the number of a shape's fields, and schema2ShapeLength what it was in schema 2.
const shapeLength, schema2ShapeLength = 50, 36

// fields has the order in which they are stored. A later schema may only add to its end.
func (s *Shape) fields() [shapeLength]*float32 {
	return [...]*float32{
		&s.Normality, &s.Likeness, &s.BestLikeness, &s.WorstLikeness, &s.SlopeLikeness, &s.NearestLikeness,
		&s.ClassLikeness, &s.PreviousLikeness, &s.OnsetLikeness, &s.SizeRatio, &s.Outline.WidthS,
		&s.Outline.CoreS, &s.Outline.RiseS, &s.Outline.Sharpness, &s.Outline.TSize, &s.NormalOutline.WidthS,
		&s.NormalOutline.CoreS, &s.NormalOutline.RiseS, &s.NormalOutline.Sharpness, &s.NormalOutline.TSize,
		&s.TLikeness, &s.TDeparture, &s.Noise, &s.Unrest, &s.PLikeness, &s.PShiftedLikeness, &s.PNearbyLikeness,
		&s.PPreviousLikeness, &s.PRatio, &s.PSize, &s.PResidue, &s.ClassPLikeness, &s.PCoherence, &s.BlockedP,
		&s.BlockedPS, &s.Spike, &s.Waveform.Known, &s.Waveform.Ventricular, &s.Waveform.Paced, &s.Waveform.Racing,
		&s.Waveform.InTachycardia, &s.Waveform.PWave, &s.Waveform.Premature, &s.Waveform.PacedAtria,
		&s.Waveform.FastAtria, &s.Waveform.Fluttering, &s.Waveform.Dropped, &s.Waveform.HighGrade,
		&s.Waveform.Dissociated, &s.Periodicity,
	}
}

// A field is stored as a little-endian int16, in steps finer than any of them can be measured.
const (
	stepsPerUnit = 2048
	noSteps      = math.MinInt16 // stands for NaN
)

func toSteps(x float32) int16 {
	switch steps := x * stepsPerUnit; {
	case vec.Magnitude(steps) < math.MaxInt16:
		return int16(math.RoundToEven(float64(steps)))
	case steps > 0:
		return math.MaxInt16
	case steps < 0:
		return -math.MaxInt16
	}
	return noSteps
}

func fromSteps(steps int16) float32 {
	if steps == noSteps {
		return vec.NaN()
	}
	return float32(steps) / stepsPerUnit
}

// Round gives the fields the values that they have once stored, so that a run and a replay label alike.
func (s *Shape) Round() {
	for _, field := range s.fields() {
		*field = fromSteps(toSteps(*field))
	}
}

// shapeColumn packs the fields into one value, which is written several times faster than a column for each.
func shapeColumn() column[Detection] {
	c := derived("shape", table.Bytes, (*table.Writer).Bytes, func(row *Detection) []byte {
		packed := make([]byte, 0, 2*shapeLength)
		for _, field := range row.Shape.fields() {
			packed = binary.LittleEndian.AppendUint16(packed, uint16(toSteps(*field)))
		}
		return packed
	})
	c.read = func(cell table.Cell, row *Detection) error {
		packed := cell.Text()
		if len(packed) != 2*shapeLength && len(packed) != 2*schema2ShapeLength {
			return fmt.Errorf("its column shape holds %d bytes", len(packed))
		}
		row.Shape = Shape{}
		fields := row.Shape.fields()
		for i, field := range fields[:len(packed)/2] {
			*field = fromSteps(int16(binary.LittleEndian.Uint16(packed[2*i:])))
		}
		return nil
	}
	return c
}
