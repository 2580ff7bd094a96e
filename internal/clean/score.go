package clean

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/activity"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/describe"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/net"
	"github.com/holter-ica/holter/internal/store"
)

// The parts of a beat that are scored, in seconds from its R peak.
const (
	ensembleHalfS = store.EnsembleHalfS
	qrsHalfS      = 0.06
	pqS           = -0.08
	stS           = 0.12
	levelHalfS    = 0.01
)

// scoring is the state of one block's Score stage.
type scoring struct {
	*Pipeline
	*Worker
	b *Block
	// before and after are the leads around the block, and held the span that they cover.
	before, after [][]float32
	held          base.Span
}

type scoreSums struct {
	before, after, scored  float32
	qrsCross, qrsPower     float32
	stShiftUV, levelsTaken float32
}

func (s *scoreSums) addScores(before, after float32) {
	if !vec.IsNaN(before) && !vec.IsNaN(after) {
		s.before += before
		s.after += after
		s.scored++
	}
}

// Score subtracts the artifact, compares each beat with its ensemble average, and grades the windows.
func (p *Pipeline) Score() Stage {
	return Stage{Reach: 1, Run: func(w *Worker, blocks around) error {
		defer w.scratch.Release(w.scratch.Mark())
		b := blocks.Own()
		s := scoring{Pipeline: p, Worker: w, b: b}
		s.subtractArtifact(blocks)
		s.listBeats(blocks)
		s.windowSums = vec.Resize(s.windowSums, len(b.measures))
		s.beatSums = vec.Resize(s.beatSums, len(b.chunk.Beats))
		clear(s.windowSums)
		clear(s.beatSums)
		s.scoreClasses()
		for i := range b.chunk.Beats {
			beat := &b.chunk.Beats[i]
			sums := s.beatSums[i]
			beat.CorrBefore, beat.CorrAfter = sums.before/sums.scored, sums.after/sums.scored
			s.measureChange(beat.Sample)
		}
		s.listWindows(blocks)
		s.blankInvalid(blocks)
		w.measurer.Measure(&b.chunk, describe.Signal{LeadsUV: s.after, Samples: s.held, RateHz: p.RateHz})
		b.cleaned = keep(p.takeRows(b.samples.Len()), s.after, int(b.samples.Start-s.held.Start), b.samples.Len())
		return nil
	}}
}

func (s *scoring) subtractArtifact(blocks around) {
	s.before, s.held = s.gatherConditioned(&s.scratch, blocks, describe.MarginS)
	s.after = s.scratch.Rows(s.Leads, s.held.Len())
	for lead, x := range s.after {
		copy(x, s.before[lead])
		for b := range blocks.All {
			covered := s.artifactSpan(b)
			part := covered.Within(s.held)
			vec.AddScaled(part.Of(x, s.held), -1, part.Of(b.artifact[lead], covered))
		}
	}
}

// blankInvalid puts NaN back where the input had no sample.
func (s *scoring) blankInvalid(blocks around) {
	for b := range blocks.All {
		for lead, faults := range b.faults {
			for _, f := range faults {
				if f.Fault == condition.Invalid {
					vec.Fill(f.Shift(b.samples.Start).Of(s.after[lead], s.held), vec.NaN())
				}
			}
		}
	}
}

// listBeats finds the beats whose R peak lies in the block.
func (s *scoring) listBeats(blocks around) {
	s.b.chunk.Beats = s.b.chunk.Beats[:0]
	for _, beat := range s.gatherBeats(blocks, s.b.span) {
		sample := s.sampleOf(beat.R())
		if sample < s.b.samples.Start || sample >= s.b.samples.End {
			continue
		}
		row := result.Beat{
			Sample: sample, RRMs: vec.NaN(), Class: beat.Class, Label: beat.Label,
			Confidence: net.Logistic(beat.Odds),
		}
		if beat.RR > 0 {
			row.RRMs = float32(float64(sample-s.sampleOf(beat.R()-float64(beat.RR))) / s.RateHz * 1000)
		}
		// The slot keeps its lists from an earlier block.
		s.b.chunk.Beats = vec.Resize(slices.Grow(s.b.chunk.Beats, 1), len(s.b.chunk.Beats)+1)
		detection := &s.b.chunk.Beats[len(s.b.chunk.Beats)-1]
		detection.Beat, detection.Shape.Waveform = row, waveformOf(beat)
	}
}

func waveformOf(beat beats.Beat) store.Waveform {
	w := store.Waveform{
		Known: 1, Ventricular: beat.VentricularOdds, Paced: beat.PacedOdds, Racing: beat.RacingOdds,
		Atrial: beat.Atrial,
	}
	if beat.Racing {
		w.InTachycardia = 1
	}
	return w
}

func (s *scoring) windowOf(sample int64) int {
	return int(base.WindowOf(sample, s.RateHz) % blockWindows)
}

// piece returns the span around a time from an R peak, if it lies whole in a lead and has no fault in the block.
func (s *scoring) piece(lead int, r int64, offsetS, halfS float64) (base.Span, bool) {
	centre := r + s.samples(offsetS)
	e := base.Between(centre, centre+1).Widen(s.samples(halfS))
	return e, e == e.Within(s.held) && faultShare(s.b, lead, e).total() == 0
}

// scoreClasses scores the beats of each class against the others of that class in the block.
func (s *scoring) scoreClasses() {
	chunk := &s.b.chunk
	var classes []int
	for _, beat := range chunk.Beats {
		if beat.Class != 0 && !slices.Contains(classes, beat.Class) {
			classes = append(classes, beat.Class)
		}
	}
	slices.Sort(classes)
	chunk.Ensembles = chunk.Ensembles[:0]
	for _, class := range classes {
		for lead := range s.Leads {
			s.scoreClass(class, lead)
		}
	}
}

func (s *scoring) scoreClass(class, lead int) {
	chunk := &s.b.chunk
	members := func(yield func(int, base.Span) bool) {
		for i, beat := range chunk.Beats {
			if beat.Class != class {
				continue
			}
			if e, ok := s.piece(lead, beat.Sample, 0, ensembleHalfS); ok && !yield(i, e) {
				return
			}
		}
	}
	s.average.Reset()
	for _, e := range members {
		s.average.Add(e.Of(s.before[lead], s.held))
	}
	if s.average.Count() < 2 {
		return
	}
	for i, e := range members {
		before, after := s.average.Score(e.Of(s.before[lead], s.held), e.Of(s.after[lead], s.held))
		s.beatSums[i].addScores(before, after)
		s.windowSums[s.windowOf(chunk.Beats[i].Sample)*s.Leads+lead].addScores(before, after)
	}
	chunk.Ensembles = vec.Resize(slices.Grow(chunk.Ensembles, 1), len(chunk.Ensembles)+1)
	row := &chunk.Ensembles[len(chunk.Ensembles)-1]
	*row = result.Ensemble{
		StartS: float64(s.b.number * blockS),
		EndS:   min(float64((s.b.number+1)*blockS), float64(s.Samples)/s.RateHz),
		Class:  class,
		Lead:   lead,
		Beats:  s.average.Count(),
		RIndex: int(s.samples(ensembleHalfS)),
		UV:     s.average.AppendMean(row.UV[:0]),
	}
}

// measureChange adds what cleaning did to one beat's QRS complex and ST level.
func (s *scoring) measureChange(r int64) {
	window := s.windowOf(r)
	for lead := range s.Leads {
		sums := &s.windowSums[window*s.Leads+lead]
		before := s.before[lead]
		after := s.after[lead]
		if e, ok := s.piece(lead, r, 0, qrsHalfS); ok {
			x, y := e.Of(before, s.held), e.Of(after, s.held)
			mark := s.scratch.Mark()
			centred := s.scratch.Vector(len(x))
			vec.Affine(centred, 1, x, -vec.Mean(x))
			sums.qrsCross += vec.Dot(centred, y)
			sums.qrsPower += vec.Dot(centred, centred)
			s.scratch.Release(mark)
		}
		pq, hasPQ := s.piece(lead, r, pqS, levelHalfS)
		st, hasST := s.piece(lead, r, stS, levelHalfS)
		if hasPQ && hasST {
			level := func(x []float32) float32 { return vec.Mean(st.Of(x, s.held)) - vec.Mean(pq.Of(x, s.held)) }
			sums.stShiftUV = sums.stShiftUV + level(after) - level(before)
			sums.levelsTaken++
		}
	}
}

func (s *scoring) listWindows(blocks around) {
	b := s.b
	b.chunk.Windows = b.chunk.Windows[:0]
	nearby := s.gatherBeats(blocks, b.span.Widen(activity.LongestNoisyPauseS*track.Rate))
	removed := s.scratch.Vector(int(s.samples(result.WindowS)) + 2)
	for window := range b.numWindows {
		e := s.window(b, window)
		count := 0
		for _, beat := range b.chunk.Beats {
			if beat.Sample >= e.Start && beat.Sample < e.End {
				count++
			}
		}
		view := viewWindow(b, window, nearby)
		for lead := range s.Leads {
			i := window*s.Leads + lead
			m, sums := b.measures[i], s.windowSums[i]
			vec.Sub(removed[:e.Len()], e.Of(s.before[lead], s.held), e.Of(s.after[lead], s.held))
			row := result.Window{
				Index: int64(b.number*blockWindows + window), Lead: lead, Route: b.treatments[i].route,
				Negentropy: m.negentropy, NegentropyRest: b.rest[lead], Whitening: b.whitening[window],
				ResidualRMSUV: m.rmsUV, Beats: count,
				CorrBefore: sums.before / sums.scored, CorrAfter: sums.after / sums.scored,
				RemovedRMSUV: vec.Root(vec.Power(removed[:e.Len()])),
				QRSRatio:     sums.qrsCross / sums.qrsPower, STShiftUV: sums.stShiftUV / sums.levelsTaken,
				ModelShare: b.treatments[i].modelShare, Electrodes: b.moving[window],
			}
			row.Reason, row.Quality = s.grade(b, window, lead, view, row)
			b.chunk.Windows = append(b.chunk.Windows, row)
		}
	}
}
