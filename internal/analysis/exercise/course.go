package exercise

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
)

// course is what the heart rate alone says of a test.
type course struct {
	// The exercise begins at startS and ends at stopS, which are the recording's own ends where it holds
	// only part of the test. Neither means anything unless the rate rose.
	startS, stopS float64
	rose          bool
}

// smoothedRates returns the rate over the 30 s around each bin, and the bin with the highest, or -1.
func (s *Survey) smoothedRates() (rates []float64, peak int) {
	const halfS = 15
	peak = -1
	for bin := range s.marks {
		centreS := s.binSpan(bin).StartS + BinS/2
		rates = append(rates, s.rate(result.Span{StartS: centreS - halfS, EndS: centreS + halfS}))
		if rates[bin] > 0 && (peak < 0 || rates[bin] > rates[peak]) {
			peak = bin
		}
	}
	return rates, peak
}

func lowest(rates []float64) float64 {
	low := math.Inf(1)
	for _, bpm := range rates {
		if bpm < low {
			low = bpm
		}
	}
	return low
}

// findCourse takes the exercise to end where the rate leaves its peak, and to begin where it last left its rest.
func (s *Survey) findCourse() course {
	const leastRiseBPM, nearPeakBPM, leftRestShare, leftRestBPM = 15, 2, 0.05, 3
	// A smaller fall with no rise before it may be no more than lying down.
	const leastFallBPM = 25
	rates, peak := s.smoothedRates()
	if peak < 0 {
		return course{}
	}
	beforeBPM, afterBPM := lowest(rates[:peak+1]), lowest(rates[peak:])
	first, last := peak, peak
	for first > 0 && !(rates[first-1] <= beforeBPM+leftRestBPM+leftRestShare*(rates[peak]-beforeBPM)) {
		first--
	}
	for last+1 < len(rates) && rates[last+1] >= rates[peak]-nearPeakBPM {
		last++
	}
	c := course{
		startS: s.binSpan(max(0, first-1)).StartS, stopS: s.binSpan(last).EndS,
		rose: rates[peak]-beforeBPM >= leastRiseBPM || rates[peak]-afterBPM >= leastFallBPM,
	}
	if !isRest(c.startS-s.span.StartS, beforeBPM, afterBPM) || rates[peak]-beforeBPM < leastRiseBPM {
		c.startS = s.span.StartS
	}
	return c
}

// isRest reports whether the stretch before the rise is a rest, and not the middle of a test that began
// before the recording. It goes by the stretch's length, its lowest rate, and the lowest rate after the peak.
func isRest(lengthS, beforeBPM, afterBPM float64) bool {
	const (
		// A steady rise stays near its lowest rate for up to this long.
		shortS = 60
		// Standing and suspense put the rate at rest above that of a long recovery lying down, but not by more.
		suspenseBPM = 15
		// A rate above this needs the recovery to bear it out.
		tachycardiaBPM = 100
	)
	if lengthS < shortS {
		return beforeBPM < tachycardiaBPM && beforeBPM <= afterBPM
	}
	if beforeBPM >= tachycardiaBPM {
		return beforeBPM <= afterBPM
	}
	return beforeBPM <= afterBPM+suspenseBPM
}

// ByHeartRate divides a test into exercise, peak and recovery, as far as the recording holds them. It is all
// rest if the rate never rose.
func (s *Survey) ByHeartRate() (stages []result.Stage, rose bool) {
	c := s.findCourse()
	add := func(name string, startS float64) {
		stages = append(stages, result.Stage{Name: name, Span: result.Span{StartS: startS}})
	}
	switch {
	case !c.rose:
		add("Rest", s.span.StartS)
	case c.stopS-s.span.StartS < readingS:
		// The rate falls from the first moment, so its peak came earlier.
		add("Recovery", s.span.StartS)
	case c.stopS >= s.span.EndS:
		add("Exercise", c.startS)
	default:
		add("Exercise", c.startS)
		add("Peak", max(c.startS+BinS, c.stopS-readingS))
		add("Recovery", max(c.startS+2*BinS, c.stopS))
	}
	return stages, c.rose
}

// ByProtocol lays out a protocol. A stopS of 0 means where the heart rate leaves its peak.
func (s *Survey) ByProtocol(p Protocol, startS, stopS float64) (stages []result.Stage) {
	if c := s.findCourse(); stopS == 0 && c.rose && c.stopS > startS {
		// The rate is known to a bin or two, and most tests in steps end with a stage.
		slackS := min(2*BinS, p.stageS/6)
		stopS = c.stopS
		if offS := math.Remainder(stopS-startS, p.stageS); math.Abs(offS) <= slackS && stopS > startS+slackS {
			stopS -= offS
		}
	}
	if stopS == 0 {
		stopS = s.span.EndS
	}
	stopS = min(stopS, startS+float64(len(p.stages))*p.stageS)
	for i, stage := range p.stages {
		if stage.StartS = startS + float64(i)*p.stageS; stage.StartS < stopS {
			stages = append(stages, stage)
		}
	}
	return append(stages, result.Stage{Name: "Recovery", Span: result.Span{StartS: stopS}})
}
