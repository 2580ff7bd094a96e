package detect

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// TrackOf brings leads of equal length to the track's rate, and takes all of them to be usable.
func TrackOf(leadsUV [][]float32, rateHz float64) track.Track {
	cells := int(math.Ceil(float64(len(leadsUV[0])) / rateHz * track.CellRate))
	t := track.Track{
		Leads:  vec.ResizeRows(nil, len(leadsUV), cells*track.Cell),
		Usable: vec.ResizeRows(nil, len(leadsUV), cells),
	}
	converter := track.NewConverter(rateHz)
	for lead, x := range leadsUV {
		converter.Down(t.Leads[lead], 0, x, 0)
		vec.Fill(t.Usable[lead], 1)
	}
	return t
}

// roughnessOf appends the roughness of each step to dst, as far as a track has kept it.
func roughnessOf(dst []float32, t track.Track) []float32 {
	var differences [beats.StepLength]float32
	for start := 0; start < t.Len(); start += beats.StepLength {
		var roughness float32
		for _, x := range t.Leads {
			step := track.Clip(x, start, start+beats.StepLength)
			vec.Difference(differences[:len(step)-1], step, 1)
			roughness += vec.Power(differences[:len(step)-1])
		}
		dst = append(dst, roughness)
	}
	return dst
}
