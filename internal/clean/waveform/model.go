package waveform

import (
	_ "embed"
	"encoding/gob"
	"io"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/net"
)

// Model is the fitted net.
type Model struct {
	// Credit names the databases that it was fitted to, and those who annotated them.
	Credit string
	Net    net.Net
}

//go:embed weights.gob
var weights []byte

// Fitted returns the embedded model, which nobody may change.
var Fitted = net.Embedded[Model](weights, func(m *Model) { m.Net.Freeze() })

// Write writes the model as it is embedded.
func (m *Model) Write(out io.Writer) error { return gob.NewEncoder(out).Encode(m) }

// Odds has a row for each Output, with a value per frame.
type Odds [Outputs][]float32

// Len is the number of frames.
func (o *Odds) Len() int { return len(o[Beat]) }

// Read returns, in scratch, what the net says of a track.
func (m *Model) Read(scratch *vec.Arena, t track.Track) (odds Odds) {
	copy(odds[:], scratch.Rows(len(odds), (t.Len()+Frame-1)/Frame))
	defer scratch.Release(scratch.Mark())
	var p net.Pass
	p.Begin(&m.Net, scratch)
	outputs := Forward(&p, scratch, t)
	for output, row := range odds {
		outputs.Channel(row, output)
	}
	return odds
}

// Peaks yields the frames at which an output is above some odds, and no lower than on either side.
func (o *Odds) Peaks(output Output, above float32) func(yield func(frame int) bool) {
	return func(yield func(int) bool) {
		row := o[output]
		for frame, odds := range row {
			isPeak := odds > above && (frame == 0 || odds > row[frame-1]) && odds >= row[min(frame+1, len(row)-1)]
			if isPeak && !yield(frame) {
				return
			}
		}
	}
}

// BeatAt is the sample at which a frame places its beat.
func (o *Odds) BeatAt(frame int) float64 {
	return Centre(frame) + Frame*float64(max(-1, min(o[Offset][frame], 1)))
}
