package labels

import (
	_ "embed"
	"encoding/gob"
	"io"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/net"
)

// Model has the fitted nets. The log odds of each group are averaged.
type Model struct {
	// Credit names the databases that the nets were fitted to, and those who annotated them.
	Credit string
	// Intervals gives the odds of a supraventricular beat, given that the atria do not fibrillate, and
	// the odds that they do. Atrial revises the first by the P waves, and Fibrillation the second.
	Ventricular, Intervals, Atrial, Fibrillation []net.Net
}

//go:embed weights.gob
var weights []byte

// Fitted returns the embedded model, which nobody may change.
var Fitted = net.Embedded[Model](weights, func(m *Model) {
	for _, nets := range [][]net.Net{m.Ventricular, m.Intervals, m.Atrial, m.Fibrillation} {
		for i := range nets {
			nets[i].Freeze()
		}
	}
})

// Write writes the model as it is embedded.
func (m *Model) Write(out io.Writer) error { return gob.NewEncoder(out).Encode(m) }

// Odds has log odds for each beat of a series.
type Odds struct {
	Ventricular, Supraventricular, Fibrillation []float32
	// Irregular has those of fibrillation by the intervals alone.
	Irregular []float32
}

// Scorer runs a model. It is not safe for concurrent use.
type Scorer struct {
	Model    *Model
	Features Features
}

// average sets each row of dst to the mean of that output over several nets.
func (f *Features) average(dst [][]float32, nets []net.Net, features func() [][]float32) {
	defer f.arena.Release(f.arena.Mark())
	rows := features()
	f.pass.Begin(nil, &f.arena)
	input, output := f.pass.Input(f.n, len(rows)), f.vector()
	vec.Interleave(input.Values(), rows)
	for _, row := range dst {
		clear(row)
	}
	for i := range nets {
		f.pass.Begin(&nets[i], &f.arena)
		outputs := f.pass.Stack(input)
		for channel, row := range dst {
			outputs.Channel(output, channel)
			vec.AddScaled(row, 1/float32(len(nets)), output)
		}
	}
}

// Early returns the odds of a series of beats by the first two groups of nets, but for Fibrillation.
// They are valid until the next series.
func (s *Scorer) Early(beats []Beat) Odds {
	f := &s.Features
	f.Reset(beats)
	odds := Odds{f.vector(), f.vector(), f.vector(), f.vector()}
	f.average([][]float32{odds.Ventricular}, s.Model.Ventricular, f.Ventricular)
	f.pool(odds.Ventricular)
	intervals := func() [][]float32 { return f.Intervals(f.logistic(odds.Ventricular)) }
	f.average([][]float32{odds.Supraventricular, odds.Irregular}, s.Model.Intervals, intervals)
	return odds
}

// Score returns the odds of a series of beats, which may not be empty. They are valid until the next series.
func (s *Scorer) Score(beats []Beat) Odds {
	f, odds := &s.Features, s.Early(beats)
	f.average([][]float32{odds.Supraventricular}, s.Model.Atrial, func() [][]float32 { return f.Atrial(odds) })
	f.average([][]float32{odds.Fibrillation}, s.Model.Fibrillation, func() [][]float32 { return f.Fibrillation(odds) })
	return odds
}
