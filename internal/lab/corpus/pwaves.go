package corpus

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Few databases mark P waves. Where the beats are known to be sinus ones, their average shows where they lie.

const (
	// pWaveEnd is how many samples before a beat's centre its P wave is cut off: 85 ms.
	pWaveEnd = 11
	// A P wave is plain if it stands out by plainPWaveUV in some lead.
	plainPWaveUV = 45
)

// centreOfP returns how many samples before its centre a shape has a plain P wave, or 0.
func (s shape) centreOfP() (ahead int) {
	const reach = 6 // half a P wave
	var highest, largestUV float32
	for at := reach + 4; at < shapeBefore-pWaveEnd-1; at++ {
		var height, largest float32
		for _, x := range s {
			bump := x[at] - (x[at-reach]+x[min(at+reach, shapeBefore-pWaveEnd+2)])/2
			height, largest = height+bump*bump, max(largest, vec.Magnitude(bump))
		}
		if height > highest {
			highest, largestUV, ahead = height, largest, shapeBefore-at
		}
	}
	if largestUV < plainPWaveUV {
		return 0
	}
	return ahead
}

func meanShape(shapes []shape) shape {
	mean := shape(vec.ResizeRows(nil, len(shapes[0]), shapeLength))
	for _, s := range shapes {
		for lead, x := range s {
			vec.AddScaled(mean[lead], 1/float32(len(shapes)), x)
		}
	}
	return mean
}

// isSinus reports a beat on time, whose P wave is clear of the beat before.
func (r *Recording) isSinus(i int) bool {
	const shortestRR, longestRR = 0.62 * track.Rate, 2 * track.Rate
	before, b := r.Beats[i-1], r.Beats[i]
	during := r.During(before.At, b.At)
	return b.Trigger == OnTime && before.Trigger == OnTime && b.At-before.At > shortestRR &&
		b.At-before.At < longestRR && len(during) > 0 && during[0].Conduction == ListedBlocks && during[0].HasBeats
}

// findPWaves lists those of the sinus beats, a few beats at a time, and replaces what it listed before.
func (r *Recording) findPWaves() {
	const together, fewest = 24, 5
	r.PWaves = r.PWaves[:0]
	for i := range r.Moments {
		r.Moments[i].HasPWaves = r.Moments[i].Atria == Fibrillating
	}
	for first := 1; first < len(r.Beats); first += together {
		var members []int
		var shapes []shape
		for i := first; i < min(first+together, len(r.Beats)); i++ {
			if r.isSinus(i) {
				members, shapes = append(members, i),
					append(shapes, cutShape(r, r.Beats[i].At, shapeBefore, -pWaveEnd+5))
			}
		}
		if len(members) < fewest {
			continue
		}
		ahead := meanShape(shapes).centreOfP()
		if ahead == 0 {
			continue
		}
		for _, i := range members {
			r.PWaves = append(r.PWaves, PWave{At: r.Beats[i].At - float64(ahead)})
			during := r.During(r.Beats[i-1].At, r.Beats[i].At)
			for k := range during {
				during[k].HasPWaves = true
			}
		}
	}
}
