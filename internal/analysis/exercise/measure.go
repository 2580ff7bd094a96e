package exercise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

const (
	// fewestBeats is the least that an average needs.
	fewestBeats = 4
	// mostUncertaintyUV keeps a level of 0 more than two standard errors from AbnormalUV.
	mostUncertaintyUV = 40
	// modelSpanS is about how long a stretch the beat model averages, so a bin is no less sure than that stretch.
	modelSpanS = 30
	// readingS is the time over which a reading takes its ST levels. It takes its rate over BinS.
	readingS = 30
	// mostMinutes is how long a recovery is followed minute by minute.
	mostMinutes = 10
)

// Test is the second pass, and its result.
type Test struct {
	// Uncalibrated leaves out every ST level, for leads whose size in volts is unknown.
	Uncalibrated bool

	survey *Survey
	// Stages and Bins cover the test in two ways.
	Stages, Bins []Part
	// Ends has a reading at the end of each stage, and Minutes one after each minute of recovery.
	Ends, Minutes []Part
	stages        []result.Stage
	// marks has the ends of the QRS complex in each bin. They are NaN if no bin shows them.
	marks []waves.Marks
	// shifts has, per lead, what cleaning did to the ST level in each trusted window.
	shifts [][]shift
}

type shift struct{ atS, uv float64 }

// Part is a stage, a bin or a reading.
type Part struct {
	result.Stage
	// AtS is the moment that it stands for.
	AtS                                  float64
	BPM                                  float64
	Beats, Ventricular, Supraventricular int
	Leads                                []LeadPart
}

// LeadPart is one lead in a part. Its figures are NaN where the lead is too poor for them.
type LeadPart struct {
	waves.Levels
	UncertaintyUV float64
	ReadableShare float64
	// Beats counts those that the levels and the average come from.
	Beats int
	Marks waves.Marks
	// average is not kept for bins.
	average   *dsp.Average
	level     moments // at J+60 ms
	readableS float64
	// noiseUV is what the beats do not explain, in the windows that begin in a bin.
	noiseUV moments
}

type moments struct{ count, sum, squares float64 }

func (m *moments) add(x float64) {
	m.count++
	m.sum += x
	m.squares += x * x
}

func (m moments) mean() float64 { return m.sum / max(1, m.count) }

func (m moments) variance() float64 { return max(0, m.squares-m.sum*m.mean()) / max(1, m.count-1) }

// NewTest starts the second pass.
func (s *Survey) NewTest(stages []result.Stage) *Test {
	s.closeBin()
	leads := len(s.averages)
	t := &Test{survey: s, stages: stages, shifts: make([][]shift, leads)}
	for _, stage := range stages {
		t.Stages = append(t.Stages, t.newPart(stage, (stage.StartS+stage.EndS)/2, stage.Span))
		endS := stage.EndS
		stage.StartS = max(stage.StartS, endS-readingS)
		t.Ends = append(t.Ends, t.newPart(stage, endS, result.Span{StartS: max(stage.StartS, endS-BinS), EndS: endS}))
	}
	t.planRecovery()
	for bin := range s.marks {
		part := Part{Leads: make([]LeadPart, leads)}
		part.Span = s.binSpan(bin)
		part.AtS = (part.StartS + part.EndS) / 2
		part.BPM = s.rate(part.Span)
		if i := slices.IndexFunc(t.Stages, func(p Part) bool { return p.holds(part.AtS) }); i >= 0 {
			part.Name, part.Phase = stages[i].Name, stages[i].Phase
		}
		t.Bins = append(t.Bins, part)
		t.marks = append(t.marks, s.marksAround(bin))
	}
	return t
}

// newPart returns a part that keeps its average beats, with the rate over a span.
func (t *Test) newPart(stage result.Stage, atS float64, rateSpan result.Span) Part {
	part := Part{Stage: stage, AtS: atS, BPM: t.survey.rate(rateSpan), Leads: make([]LeadPart, len(t.shifts))}
	for lead := range part.Leads {
		part.Leads[lead].average = new(dsp.Average)
	}
	return part
}

func (t *Test) planRecovery() {
	peak := PeakOf(t.stages)
	if peak < 0 {
		return
	}
	endS := t.survey.span.EndS
	for minute := 1; minute <= mostMinutes; minute++ {
		atS := t.stages[peak].EndS + 60*float64(minute)
		if atS > endS {
			return
		}
		around := func(lengthS float64) result.Span {
			return result.Span{StartS: atS - lengthS/2, EndS: min(endS, atS+lengthS/2)}
		}
		name := fmt.Sprintf("Recovery %d min", minute)
		stage := result.Stage{Name: name, Phase: result.Recovery, Span: around(readingS)}
		t.Minutes = append(t.Minutes, t.newPart(stage, atS, around(BinS)))
	}
}

func (p *Part) holds(atS float64) bool { return atS >= p.StartS && atS < p.EndS }

// longParts yields all but the bins.
func (t *Test) longParts(yield func(*Part) bool) {
	for _, parts := range [...][]Part{t.Stages, t.Ends, t.Minutes} {
		for i := range parts {
			if !yield(&parts[i]) {
				return
			}
		}
	}
}

// RateHz is the sampling rate of the average beats.
func (t *Test) RateHz() float64 { return t.survey.rateHz }

// Add takes in the next chunk, with its leads.
func (t *Test) Add(chunk *store.Chunk) error {
	for window := range chunk.ByWindow(t.RateHz()) {
		t.addWindow(window)
		for _, beat := range window.Beats {
			atS := float64(beat.Sample) / t.RateHz()
			bin := t.survey.binAt(atS)
			pieces := t.survey.normalPieces(chunk, beat.Beat, window)
			t.addBeat(&t.Bins[bin], beat.Label, pieces, t.marks[bin])
			for part := range t.longParts {
				if part.holds(atS) {
					t.addBeat(part, beat.Label, pieces, t.marks[bin])
				}
			}
		}
	}
	return nil
}

func (t *Test) addWindow(window store.Window) {
	startS := window.StartS()
	bin := &t.Bins[t.survey.binAt(startS)]
	for lead, w := range window.Leads {
		if !vec.IsNaN(w.ResidualRMSUV) {
			bin.Leads[lead].noiseUV.add(float64(w.ResidualRMSUV))
		}
		if w.Quality == result.Unreadable {
			continue
		}
		bin.addReadable(lead, startS)
		for part := range t.longParts {
			part.addReadable(lead, startS)
		}
		if w.Quality.Trusted() && !vec.IsNaN(w.STShiftUV) {
			t.shifts[lead] = append(t.shifts[lead], shift{startS + result.WindowS/2.0, float64(w.STShiftUV)})
		}
	}
}

func (p *Part) addReadable(lead int, windowStartS float64) {
	p.Leads[lead].readableS += max(0, min(p.EndS, windowStartS+result.WindowS)-max(p.StartS, windowStartS))
}

func (t *Test) addBeat(p *Part, label result.Label, pieces [][]float32, marks waves.Marks) {
	p.Beats++
	switch label {
	case result.Ventricular:
		p.Ventricular++
	case result.Supraventricular:
		p.Supraventricular++
	}
	for lead, piece := range pieces {
		if piece == nil || math.IsNaN(marks.JS) {
			continue
		}
		l, levels := &p.Leads[lead], marks.Measure(piece, waves.RIndex(t.RateHz()), t.RateHz())
		l.Beats++
		l.J += levels.J
		l.J80 += levels.J80
		l.level.add(levels.J60)
		l.Marks.OnsetS += marks.OnsetS
		l.Marks.JS += marks.JS
		if l.average != nil {
			l.average.Add(piece)
		}
	}
}

// shiftsOver sums what cleaning did to a lead's ST level in the windows of a span, widened to a least length.
func (t *Test) shiftsOver(lead int, span result.Span, leastS float64) (m moments) {
	extraS := max(0, leastS-(span.EndS-span.StartS)) / 2
	for _, s := range t.shifts[lead] {
		if s.atS >= span.StartS-extraS && s.atS < span.EndS+extraS {
			m.add(s.uv)
		}
	}
	return m
}

// uncertaintyUV is one standard error of a lead's level in a part.
func (t *Test) uncertaintyUV(p *Part, lead int) float64 {
	// Cleaned beats agree with one another by construction, so the noise that was removed counts too.
	// Its variance is taken over a longer span, since that of a few windows would often be too low by chance.
	const varianceSpanS = 90
	level := p.Leads[lead].level
	windows := t.shiftsOver(lead, p.Span, modelSpanS).count
	removed := t.shiftsOver(lead, p.Span, varianceSpanS).variance() / max(1, windows)
	scatter := math.Sqrt(level.variance()/max(1, level.count) + removed)
	// Jolts that keep time with the heart do not average out, and cleaning takes only part of them.
	const leftShare = 0.5
	return max(scatter, leftShare*math.Abs(t.shiftsOver(lead, p.Span, 0).mean()))
}

// finishParts turns the sums into figures.
func (t *Test) finishParts() {
	recovery := len(t.Bins)
	if peak := PeakOf(t.stages); peak >= 0 {
		recovery = t.survey.binAt(t.stages[peak].EndS-BinS/2) + 1
	}
	lockedUV := make([][]float64, len(t.shifts))
	for lead := range lockedUV {
		course := leadCourse{recovery: recovery}
		for i, bin := range t.Bins {
			l := bin.Leads[lead]
			level := estimate{math.NaN(), t.uncertaintyUV(&t.Bins[i], lead)}
			if l.Beats >= fewestBeats {
				level.uv = l.level.mean()
			}
			course.levels = append(course.levels, level)
			course.noiseUV = append(course.noiseUV, float32(l.noiseUV.mean()))
		}
		lockedUV[lead] = course.lockedUV()
	}
	for part := range t.longParts {
		t.finishPart(part, lockedUV)
	}
	for i := range t.Bins {
		t.finishPart(&t.Bins[i], lockedUV)
	}
}

// finishPart takes the locked artifact of each lead and bin.
func (t *Test) finishPart(p *Part, lockedUV [][]float64) {
	const leastShare = 0.25 // of the beats; fewer may not stand for the part
	leastBeats := max(fewestBeats, leastShare*float64(p.Beats-p.Ventricular-p.Supraventricular))
	if p.EndS-p.StartS <= readingS {
		// So short a part changes little, and one window can stand for it.
		leastBeats = min(leastBeats, 2*fewestBeats)
	}
	for lead := range p.Leads {
		l := &p.Leads[lead]
		n := float64(l.Beats)
		l.ReadableShare = l.readableS / (p.EndS - p.StartS)
		l.Levels = waves.Levels{J: l.J / n, J60: l.level.mean(), J80: l.J80 / n}
		l.Marks = waves.Marks{OnsetS: l.Marks.OnsetS / n, JS: l.Marks.JS / n}
		locked := lockedUV[lead][t.survey.binAt(p.StartS) : t.survey.binAt(math.Nextafter(p.EndS, p.StartS))+1]
		l.UncertaintyUV = math.Hypot(t.uncertaintyUV(p, lead), floats.Sum(locked)/float64(max(1, len(locked))))
		if t.Uncalibrated || n < leastBeats || l.UncertaintyUV > mostUncertaintyUV {
			nan := math.NaN()
			l.Levels = waves.Levels{J: nan, J60: nan, J80: nan}
			l.UncertaintyUV = nan
			l.Marks = waves.NoMarks()
			l.average = nil
		}
	}
}

// RestLevel is a lead's ST level in the rest before the exercise, or NaN.
func (t *Test) RestLevel(lead int) float64 { return t.rest(lead).J60 }

func (t *Test) rest(lead int) waves.Levels {
	if rest := RestOf(t.stages); rest >= 0 {
		return t.Stages[rest].Leads[lead].Levels
	}
	return waves.Levels{J: math.NaN(), J60: math.NaN(), J80: math.NaN()}
}

// MeanBeat returns a lead's average beat with its PQ level at 0, or nil.
func (t *Test) MeanBeat(l LeadPart) []float32 {
	if l.average == nil {
		return nil
	}
	mean := l.average.AppendMean(nil)
	vec.Affine(mean, 1, mean, -float32(l.Marks.PQLevel(mean, waves.RIndex(t.RateHz()), t.RateHz())))
	return mean
}
