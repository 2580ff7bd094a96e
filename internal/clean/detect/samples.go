package detect

import (
	"math"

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
