package clean

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/denoise"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// windowView is what all leads together show of a window.
type windowView struct {
	// The shares of its time in which beats follow one another, the baseline is quiet with no beat,
	// a wave oscillates, and nothing can be read. They add up to 1.
	inRhythm, paused, oscillating, noSignal float32
	// showingLeads has a bit for each lead that would show a beat throughout the paused time, and
	// quietLeads for each that is also quiet.
	showingLeads, quietLeads uint32
	// hasUnmodelled is set if the heart may do something there that the beat model lacks.
	hasUnmodelled bool
	// doubtfulShare is the share of its beats that may be noise.
	doubtfulShare float32
	// stepLocked is set if the beat model may hold the steps of a runner.
	stepLocked bool
	// crediblePower has, per lead, the power of the beats without the jolts that the model may hold.
	crediblePower [base.MaxLeads]float32
}

func viewWindow(b *Block, window int, nearby []beats.Beat) windowView {
	const stepsPerWindow = track.Window / beats.StepLength
	steps := b.search.Steps[window*stepsPerWindow : min(len(b.search.Steps), (window+1)*stepsPerWindow)]
	start := float64(b.span.Start) + float64(window*track.Window)
	v := windowView{showingLeads: math.MaxUint32, quietLeads: math.MaxUint32}
	share := 1 / float32(len(steps))
	for i, a := range steps {
		centre := start + (float64(i)+0.5)*beats.StepLength
		isNear := func(b beats.Beat) bool { return math.Abs(b.Anchor-centre) <= beats.LongestRR/2 }
		isInInterval := func(b beats.Beat) bool { return b.Anchor > centre && b.Anchor-float64(b.RR) < centre }
		v.hasUnmodelled = v.hasUnmodelled || b.mayRace(&a)
		switch {
		case a.State == beats.Oscillation:
			v.oscillating += share
		case a.State < beats.Oscillation || slices.ContainsFunc(nearby, isNear):
			v.inRhythm += share
		case a.State == beats.Pause && (a.Quiet != 0 || slices.ContainsFunc(nearby, isInInterval)):
			v.paused += share
			v.showingLeads &= a.Showing
			v.quietLeads &= a.Quiet
		default:
			v.noSignal += share
		}
	}
	var count, ectopic float32
	for _, beat := range nearby {
		if beat.Anchor >= start && beat.Anchor < start+track.Window {
			count++
			if beat.Odds < doubtfulOdds {
				v.doubtfulShare++
			}
			if beat.Label == result.Ventricular {
				ectopic++
			}
		}
	}
	v.doubtfulShare /= max(1, count)
	for anchor := range b.unmodelled {
		v.hasUnmodelled = v.hasUnmodelled || anchor >= start && anchor < start+track.Window
	}
	const slowestStepsPerS = 1.4
	var room [base.MaxLeads]denoise.Level
	levels := room[:len(b.leads)]
	for lead := range levels {
		levels[lead] = b.measures[window*len(levels)+lead].Level
	}
	for lead := range levels {
		v.crediblePower[lead] = b.heart.CrediblePower(levels, lead)
	}
	if count >= slowestStepsPerS*result.WindowS && ectopic < count/2 {
		v.stepLocked = b.heart.HasShifted(levels)
	}
	return v
}

const (
	// A window is poor if more than mostDoubtful of its beats have odds below doubtfulOdds.
	doubtfulOdds = 1.5
	mostDoubtful = 0.34
	// A restored lead has less than mostError of its beats' power as expected error (10 dB), and had
	// less than mostNoise of it as noise. Any noise may do if it was separated, with a model share
	// below mostBorrowed.
	mostError    = 0.1
	mostNoise    = 2.0
	mostBorrowed = 0.1
	// mostLeft is the noise, against the beats' power, that a good lead may have (8 dB).
	mostLeft = 0.15
)

// grade returns the reason and the quality of one lead in one window.
func (p *Pipeline) grade(b *Block, window, lead int, v windowView, row result.Window) (result.Reason, result.Quality) {
	i := window*p.Leads + lead
	m := b.measures[i]
	t := b.treatments[i]
	faults := faultShare(b, lead, p.window(b, window))
	reason := result.Reason(b.verdicts[window])
	const most, some, faintestGain, faintestBeatUV = 0.5, 0.1, 0.25, 6
	lacksBeats := m.gain < faintestGain || m.BeatPower() < faintestBeatUV*faintestBeatUV
	switch {
	case !m.live:
		return faultReason(faults), result.Unreadable
	case v.oscillating >= most:
		return result.ReasonOscillation, result.Unreadable
	case v.oscillating+v.noSignal >= most, lacksBeats && v.inRhythm >= most:
		return result.ReasonNoSignal, result.Unreadable
	case v.paused >= most && v.showingLeads&(1<<lead) == 0:
		return result.ReasonNoSignal, result.Unreadable
	case v.paused >= most && v.quietLeads&(1<<lead) == 0:
		return result.ReasonPause, result.Poor
	case v.paused >= most && v.noSignal == 0:
		return result.ReasonPause, result.Good
	case v.oscillating > some:
		return result.ReasonOscillation, result.Poor
	case faults.total() > some/4:
		return faultReason(faults), result.Poor
	case slices.ContainsFunc(b.clipped[lead], p.window(b, window).Overlaps):
		return result.ReasonSaturated, result.Poor
	case v.noSignal > some || v.doubtfulShare > mostDoubtful || v.stepLocked && b.heart.ExceedsRest(m.Level, lead):
		return reason, result.Poor
	}
	beatPower := m.BeatPower() + 1e-6
	if t.route != result.RouteNone {
		beatPower = v.crediblePower[lead] + 1e-6
	}
	noise := min(m.WithoutAtrialWaves().ResidualPower(), 2*m.diastolePower) / beatPower
	isSeparated := t.route == result.RouteICA && t.modelShare < mostBorrowed
	switch {
	case t.route == result.RouteNone && noise < mostLeft:
		return reason, result.Good
	case t.route == result.RouteNone || v.hasUnmodelled:
		return reason, result.Poor
	case vec.IsNaN(t.errorPower):
		// A method with no model of its error is trusted only where there was little to do, and it did little.
		if noise < mostLeft && row.RemovedRMSUV*row.RemovedRMSUV < mostLeft*beatPower {
			return reason, result.Restored
		}
	case t.errorPower < mostError*beatPower && (noise < mostNoise || isSeparated):
		return reason, result.Restored
	}
	return reason, result.Poor
}

func faultReason(shares faultShares) result.Reason {
	reasons := [...]result.Reason{
		condition.Invalid:   result.ReasonInvalid,
		condition.Flat:      result.ReasonFlat,
		condition.Saturated: result.ReasonSaturated,
	}
	return reasons[slices.Index(shares[:], slices.Max(shares[:]))]
}
