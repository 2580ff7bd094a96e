package describe

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Flutter waves repeat exactly, and f waves do not. The net sees too short a stretch to tell them apart by that.

const (
	// periodWindows hold some fifty flutter waves.
	periodWindows = 2
	// The cycles that are tried, in samples of the band, are those of 400 to 175 a minute.
	shortestCycle, longestCycle = 19, 44
	// The waves are compared with those up to so many cycles later.
	comparedCycles = 4
)

// measurePeriodicity follows takeBand, and needs the beats in order of time.
func (m *Measurer) measurePeriodicity(band *store.Band) {
	const length = periodWindows * result.WindowS * bandRateHz
	for rest := m.beats; len(rest) > 0; {
		count, piece := 0, rest[0].leads[0].Index/periodWindows
		for count < len(rest) && rest[count].leads[0].Index/periodWindows == piece {
			count++
		}
		// A piece that the recording cuts short reaches further back.
		end := min(int((piece+1)*length-band.First), len(band.LeadsUV[0]))
		periodicity := m.periodicityOf(band, max(0, end-length), end, rest[:count])
		for _, beat := range rest[:count] {
			beat.Shape.Periodicity = periodicity
		}
		rest = rest[count:]
	}
}

// periodicityOf is the most that a trusted lead has between two samples of the band.
func (m *Measurer) periodicityOf(band *store.Band, from, to int, beats []gradedBeat) (most float32) {
	// Plain sinus rhythm is most of the time, and is spared the work.
	const calmOdds, sinusPOdds = -2, 1
	var fastAtria, pWave float32
	for _, beat := range beats {
		fastAtria += beat.Shape.Waveform.FastAtria - calmOdds
		pWave += beat.Shape.Waveform.PWave - sinusPOdds
	}
	if fastAtria < 0 && pWave > 0 || to-from < result.WindowS*bandRateHz {
		return 0
	}
	defer m.scratch.Release(m.scratch.Mark())
	between := m.betweenComplexes(band.First+int64(from), to-from-periodSlopeLag)
	// A cycle as long as the beats' own is that of their T waves.
	const fewestWavesPerBeat = 1.6
	longest := min(longestCycle, float32(to-from)/float32(len(beats))/fewestWavesPerBeat)
	for lead, x := range band.LeadsUV {
		if beats[0].leads[lead].Quality.Trusted() && beats[len(beats)-1].leads[lead].Quality.Trusted() {
			most = max(most, periodicity(&m.scratch, x[from:to], between, longest))
		}
	}
	return most
}

// periodSlopeLag, 30 ms, favours the flutter waves over the slower T waves.
const periodSlopeLag = 4

// betweenComplexes returns, in scratch, 0 for the slopes that a QRS complex touches, and else 1.
func (m *Measurer) betweenComplexes(first int64, count int) []float32 {
	const before, after = 12, 10
	between := m.scratch.Vector(count)
	vec.Fill(between, 1)
	for _, beat := range m.beats {
		if at := int(float64(beat.Sample)*bandRateHz/m.RateHz) - int(first); at+after > 0 && at-before < count {
			clear(between[max(0, at-before):min(count, at+after)])
		}
	}
	return between
}

// periodicity is the best correlation of a lead's slope with itself whole cycles later. Odd and even numbers of
// cycles must both show it, since with two waves to a beat the even ones hold in any regular rhythm.
func periodicity(scratch *vec.Arena, x, between []float32, longest float32) (best float32) {
	// Slopes are held to clippedMedians, so that the T waves do not outweigh the rest.
	const clippedMedians, cycleStep = 2.5, 0.25
	defer scratch.Release(scratch.Mark())
	slope, squares := scratch.Vector(len(between)), scratch.Vector(len(between))
	vec.Difference(slope, x, periodSlopeLag)
	vec.Mul(slope, slope, between)
	sizes := squares[:0]
	for i := 0; i < len(slope); i += periodSlopeLag {
		if between[i] > 0 {
			sizes = append(sizes, vec.Magnitude(slope[i]))
		}
	}
	limit := clippedMedians * vec.Median(sizes)
	vec.Clamp(slope, slope, -limit, limit)
	vec.Mul(squares, slope, slope)
	byLag := scratch.Zeros(comparedCycles*longestCycle + 2)
	lags := max(0, int(comparedCycles*longest)+2-shortestCycle)
	lagged := func(later, earlier []float32) []float32 {
		padded, sums := scratch.Zeros(len(later)+lags), scratch.Vector(lags)
		copy(padded, later[shortestCycle:])
		vec.Correlate(sums, padded, earlier)
		return sums
	}
	cross, laterPower, earlierPower := lagged(slope, slope), lagged(squares, between), lagged(between, squares)
	for i := range lags {
		byLag[shortestCycle+i] = correlation(cross[i], laterPower[i], earlierPower[i])
	}
	at := func(lag float32) float32 {
		whole := int(lag)
		return byLag[whole] + (lag-float32(whole))*(byLag[whole+1]-byLag[whole])
	}
	for cycle := float32(shortestCycle); cycle <= longest; cycle += cycleStep {
		best = max(best, min(at(cycle)+at(3*cycle), at(2*cycle)+at(4*cycle))/2)
	}
	return best
}
