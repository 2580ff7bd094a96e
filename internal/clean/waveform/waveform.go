// Package waveform has the net that reads the uncleaned leads. It knows what hearts and noise look
// like and nothing of this patient, so its mistakes are not those of the templates.
//
// Each lead goes through the same layers, which see a second to each side. The leads are then pooled,
// so their number and order do not matter. A slow branch at a quarter of the frame rate brings in
// five more seconds to each side.
package waveform

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/net"
)

const (
	// Frame is the number of track samples for which the net gives one set of outputs.
	Frame = 8
	// FrameRate is the number of frames in a second.
	FrameRate = track.Rate / Frame
	// framesPerSlowStep is how much slower the slow branch runs.
	framesPerSlowStep = 4
)

// Output names one thing that the net says of a frame. All but Offset are log odds.
type Output int

const (
	// Beat is that the centre of a QRS complex lies within BeatReach frames, and Offset how many frames later.
	Beat Output = iota
	Offset
	// Ventricular and Paced are that beat's origin.
	Ventricular
	Paced
	// Racing is ventricular tachycardia, flutter or fibrillation. Fibrillating is that it has no
	// distinct complexes, given that it is one of those.
	Racing
	Fibrillating
	// Asystole is that the ventricles rest for over 2.5 s, in a signal that would show them.
	Asystole
	// Spike is a pacing spike, whether or not it captures.
	Spike
	// PWave is the centre of a P wave, from the sinus node or from a focus.
	PWave
	// Premature is that a conducted beat came early from the atria, and PacedAtria that a pacemaker began it there.
	Premature
	PacedAtria
	// FastAtria is atrial fibrillation or flutter. Fluttering is flutter, given that it is one of those.
	FastAtria
	Fluttering
	// Dropped is that an interval holds a sinus P wave which was not conducted. Given that, HighGrade is that
	// it holds several, and Dissociated that the ventricles keep their own time.
	Dropped
	HighGrade
	Dissociated
	// Outputs is their number.
	Outputs
)

// BeatReach is over half a frame, so that a beat between two frames is a beat in both.
const BeatReach = 0.75

// Centre is the sample that a frame's outputs are about.
func Centre(frame int) float64 { return float64(frame*Frame) + (Frame-1)/2.0 }

const (
	// cellValues are a cell's samples, and whether it is unusable.
	cellValues = track.Cell + 1
	leadWidth  = 16
	trunkWidth = 32
)

var (
	leadDilations = [...]int{1, 2, 4, 8}
	slowDilations = [...]int{1, 2, 4, 8, 3, 1}
	lastDilations = [...]int{3, 1}
)

// Shapes are those of the layers, in the order in which Forward uses them.
func Shapes() []net.Shape {
	const firstTaps = 5 // 156 ms, which holds a QRS complex
	shapes := []net.Shape{
		{In: cellValues, Out: leadWidth, Taps: firstTaps, Dilation: 1},
		net.Dense(Frame/track.Cell*leadWidth, leadWidth),
	}
	addDilated := func(width int, dilations ...int) {
		for _, dilation := range dilations {
			shapes = append(shapes, net.Dilated(width, dilation))
		}
	}
	addDilated(leadWidth, leadDilations[:]...)
	pooled := net.Dense(trunkWidth, trunkWidth)
	shapes = append(shapes, net.Dense(leadWidth, trunkWidth), pooled, pooled)
	addDilated(trunkWidth, 1)
	shapes = append(shapes, net.Dense(framesPerSlowStep*trunkWidth, trunkWidth))
	addDilated(trunkWidth, slowDilations[:]...)
	shapes = append(shapes, net.Dense(trunkWidth, framesPerSlowStep*trunkWidth))
	addDilated(trunkWidth, lastDilations[:]...)
	return append(shapes, net.Dense(trunkWidth, net.Lanes))
}

// Forward runs a pass that has begun in scratch. The result has a step for each frame, and up to three more.
func Forward(p *net.Pass, scratch *vec.Arena, t track.Track) net.Series {
	const slowStep = framesPerSlowStep * Frame
	frames := (t.Len() + slowStep - 1) / slowStep * framesPerSlowStep
	highest, mean := p.Pool(len(t.Leads), frames, trunkWidth, func(lead int) net.Series {
		input := p.Input(frames*Frame/track.Cell, cellValues)
		encode(scratch, input.Values(), t.Leads[lead], t.Usable[lead])
		h := p.Apply(p.Read(input).Regrouped(Frame / track.Cell * leadWidth))
		for range leadDilations {
			p.Add(h, h)
		}
		return p.Apply(h)
	})
	h := p.Apply(highest)
	p.Add(h, mean)
	p.Add(h, h)
	grouped := h.Regrouped(framesPerSlowStep * trunkWidth)
	slow := p.Apply(grouped)
	for range slowDilations {
		p.Add(slow, slow)
	}
	p.Add(grouped, slow)
	for range lastDilations {
		p.Add(h, h)
	}
	return p.Apply(h)
}

// encode takes out a lead's wander, and compresses it so that both P waves and jolts stay in range.
func encode(scratch *vec.Arena, dst, leadUV, usable []float32) {
	const (
		// wanderFrames to each side make a corner near 0.45 Hz.
		wanderFrames = 16
		// Values are linear up to about kneeUV, and grow by their root beyond.
		kneeUV = 300
	)
	defer scratch.Release(scratch.Mark())
	x, size := scratch.Vector(len(leadUV)), scratch.Vector(len(leadUV))
	means := scratch.Vector((len(x) + Frame - 1) / Frame)
	dsp.Means(means, leadUV, Frame)
	dsp.Triangle(scratch, means, means, wanderFrames)
	dsp.Spread(x, means, Frame)
	vec.Sub(x, leadUV, x)
	vec.Abs(size, x)
	vec.Affine(size, kneeUV, size, kneeUV*kneeUV)
	vec.Sqrt(size, size)
	vec.Div(x, x, size)
	for cell, isUsable := range usable {
		values := (*[cellValues]float32)(dst[cell*cellValues:])
		if isUsable == 0 {
			*values = [cellValues]float32{track.Cell: 1}
			continue
		}
		*(*[track.Cell]float32)(values[:]) = [track.Cell]float32(x[cell*track.Cell:])
		values[track.Cell] = 0
	}
	clear(dst[len(usable)*cellValues:])
}
