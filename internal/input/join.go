package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input/label"
)

// part is one file of a joined recording. Its own is closed until it is read.
type part struct {
	*Recording
	// clockS is where its clock puts its start, from that of the first part, and startS where it is placed.
	clockS, startS float64
	// skippedS is the time at its start that the parts before it have too.
	skippedS float64
	// signals has its position of each of the whole's signals, and factors takes its values to their units.
	signals []int
	factors []float64
}

func (p *part) endS() float64 { return p.startS + p.DurationS }

// Join opens the parts of one recording. The first by name gives the whole its path. One part is opened as by
// OpenWith.
func Join(paths []string, stated result.Stated) (*Recording, error) {
	switch {
	case len(paths) == 0:
		return nil, errors.New("there is nothing to join; name the parts of a recording")
	case len(paths) == 1:
		return OpenWith(paths[0], stated)
	}
	parts, err := describeParts(paths, stated)
	if err != nil {
		return nil, err
	}
	whole := *parts[0].Recording
	whole.Files, whole.Gaps, whole.stored, whole.warnings, whole.stretch = nil, nil, nil, nil, 0
	for _, p := range parts {
		whole.Files = append(whole.Files, p.Files...)
	}
	backend := &joined{parts: parts, whole: &whole}
	whole.Backend, whole.Signals = backend, slices.Clone(whole.Signals)
	for _, step := range []func() error{backend.match, backend.order, backend.place, backend.describe} {
		if err := step(); err != nil {
			return nil, errors.Join(err, whole.Close())
		}
	}
	if err := whole.calibrate(whole.ECGSignals()); err != nil {
		return nil, errors.Join(err, whole.Close())
	}
	return &whole, nil
}

// describeParts returns them in the order of their names, each once.
func describeParts(paths []string, stated result.Stated) (parts []*part, err error) {
	for _, path := range paths {
		r, err := openUncalibrated(path, stated)
		if err != nil {
			return nil, err
		}
		r.warnings = r.Warnings()
		if err := errors.Join(r.CheckWaveform(), r.Close()); err != nil {
			return nil, err
		}
		r.Backend = nil
		parts = append(parts, &part{Recording: r})
	}
	slices.SortFunc(parts, func(a, b *part) int { return text.CompareNatural(absolute(a.Path), absolute(b.Path)) })
	return slices.CompactFunc(parts, func(a, b *part) bool { return absolute(a.Path) == absolute(b.Path) }), nil
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

func apart(a, b *part, reason string, values ...any) error {
	return fmt.Errorf("%s and %s are not parts of one recording: %s; "+
		"give each recording's parts a folder of their own", a.Path, b.Path, fmt.Sprintf(reason, values...))
}

// match checks that all parts are of one patient and have the same signals.
func (j *joined) match() error {
	first := j.parts[0]
	family := func(p *part) string { return strings.Split(p.Format, "+")[0] }
	for _, p := range j.parts {
		switch {
		case family(p) != family(first):
			return apart(first, p, "one is %s and the other %s", first.Format, p.Format)
		case !slices.Equal(strings.Fields(p.Patient), strings.Fields(first.Patient)):
			return apart(first, p, "their headers name different patients")
		case len(p.Signals) != len(first.Signals):
			return apart(first, p, "one has the signals %s and the other %s", first.listSignals(), p.listSignals())
		}
		for i := range j.whole.Signals {
			if err := p.matchSignal(&j.whole.Signals[i], first); err != nil {
				return err
			}
		}
	}
	return nil
}

// matchSignal finds one of the whole's signals in a part, and widens its range to hold the part's.
func (p *part) matchSignal(s *Signal, first *part) error {
	position := 0
	for position < len(p.Signals) && (p.Signals[position].Label != s.Label || slices.Contains(p.signals, position)) {
		position++
	}
	if position == len(p.Signals) {
		return apart(first, p, "one has the signals %s and the other %s", first.listSignals(), p.listSignals())
	}
	own, factor := p.Signals[position], 1.0
	ownUV, isVoltage := label.MicrovoltsPer(own.Unit)
	wholeUV, isWholeVoltage := label.MicrovoltsPer(s.Unit)
	// A table's rate is estimated from its stamps. Within this, a part of an hour ends less than a second off.
	tolerance := 1e-9
	if p.isTable {
		tolerance = 2.5e-4
	}
	switch {
	case math.Abs(own.RateHz-s.RateHz) > tolerance*s.RateHz:
		return apart(first, p, "%q has the rate %.8g Hz in one and %.8g Hz in the other", s.Label, s.RateHz,
			own.RateHz)
	case isVoltage && isWholeVoltage:
		factor = ownUV / wholeUV
	case own.Unit != s.Unit:
		return apart(first, p, "%q has the unit %q in one and %q in the other", s.Label, s.Unit, own.Unit)
	}
	if s.RateHz > 0 && p.isTable {
		p.DurationS = float64(own.Samples) / s.RateHz
	}
	p.signals, p.factors = append(p.signals, position), append(p.factors, factor)
	s.Step, s.Min, s.Max = min(s.Step, factor*own.Step), min(s.Min, factor*own.Min), max(s.Max, factor*own.Max)
	s.auxiliary = s.auxiliary && own.auxiliary
	return nil
}

// order sets each part's clockS, and sorts them by it.
func (j *joined) order() error {
	first := j.parts[0]
	hasClock := func(p *part) bool { return p.Clock().TellsTimeOfDay() }
	isDated, hasStamps := first.HasDate, slices.ContainsFunc(j.parts, func(p *part) bool { return p.firstStampS > 1 })
	j.hasClocks = hasStamps || slices.ContainsFunc(j.parts, hasClock)
	for i, p := range j.parts {
		switch {
		case p.HasDate != isDated || hasClock(p) != hasClock(first) && p.HasTime != first.HasTime:
			return apart(first, p, "only one has a clock")
		case !j.hasClocks && withoutDigits(p.Notes) != withoutDigits(first.Notes):
			return apart(first, p, "they have no clock, and their headers have different comments")
		case hasStamps && !hasClock(p):
			p.clockS = p.firstStampS
		default:
			p.clockS = p.Start.Sub(first.Start).Seconds()
			// With no dates, the names tell the days.
			const dayS = 24 * 3600
			for i > 0 && !isDated && j.hasClocks && p.clockS < j.parts[i-1].clockS {
				p.clockS += dayS
			}
		}
	}
	slices.SortStableFunc(j.parts, func(a, b *part) int { return cmp.Compare(a.clockS, b.clockS) })
	for _, p := range slices.Backward(j.parts) {
		p.clockS -= j.parts[0].clockS
	}
	return nil
}

func withoutDigits(notes string) string {
	return strings.Join(strings.FieldsFunc(notes, func(r rune) bool { return r >= '0' && r <= '9' }), "")
}

// place lays each part after those before it.
func (j *joined) place() error {
	rateHz := j.whole.Signals[j.fastest()].RateHz
	placed := j.parts[:1:1]
	j.whole.Parts = []string{absolute(placed[0].Path)}
	for _, p := range j.parts[1:] {
		j.whole.Parts = append(j.whole.Parts, absolute(p.Path))
		last := placed[len(placed)-1]
		// A clock that counts whole seconds leaves a start in doubt by up to one.
		doubtS := 1.5 / rateHz
		if p.Start.Nanosecond() == 0 && p.firstStampS == 0 && last.endS() != math.Round(last.endS()) {
			doubtS = 1 - 1/rateHz
		}
		p.startS = math.Round(p.clockS*rateHz) / rateHz
		if !j.hasClocks || math.Abs(p.startS-last.endS()) <= doubtS {
			p.startS = last.endS()
		} else if p.startS < last.endS() {
			if err := j.overlay(last, p); err != nil {
				return err
			}
		}
		if p.endS() > base.MaxSeconds {
			return apart(placed[0], p, "together they last over %d days, which is the limit", base.MaxDays)
		}
		if p.skippedS = max(0, last.endS()-p.startS); p.skippedS < p.DurationS {
			placed = append(placed, p)
		}
		j.overlapS += min(p.skippedS, p.DurationS)
	}
	j.parts = placed
	return nil
}

// overlay places a part that begins before the last one ends, where their samples agree.
func (j *joined) overlay(last, p *part) error {
	// A recorder's clock and its sampling drift apart by less than driftS in a part.
	const driftS = 2
	shiftS, isFound, err := j.findOverlap(last, p)
	switch overlapS := last.endS() - p.startS; {
	case err != nil:
		return err
	case isFound:
		p.startS += shiftS
	case overlapS <= driftS:
		j.whole.warn("the clocks of some parts overlap by a second or two where their samples do not; " +
			"those are read as following one another")
		p.startS = last.endS()
	default:
		return apart(last, p, "by their clocks they overlap for %s, and their samples there differ",
			time.Duration(min(overlapS, p.DurationS)*float64(time.Second)).Round(time.Millisecond))
	}
	return nil
}

// fastest returns the position of the fastest lead, or else of the fastest signal.
func (j *joined) fastest() int {
	candidates := j.whole.ECGSignals()
	if len(candidates) == 0 {
		for i := range j.whole.Signals {
			candidates = append(candidates, i)
		}
	}
	return slices.MaxFunc(candidates, func(a, b int) int {
		return cmp.Compare(j.whole.Signals[a].RateHz, j.whole.Signals[b].RateHz)
	})
}

// describe gives the whole its start, its length and its gaps.
func (j *joined) describe() error {
	whole := j.whole
	whole.Start, whole.DurationS = j.parts[0].Start, 0
	for _, p := range j.parts {
		if p.startS > whole.DurationS {
			whole.addGap(result.Span{StartS: whole.DurationS, EndS: p.startS})
		}
		for _, gap := range p.Gaps {
			whole.addGap(result.Span{StartS: p.startS + max(gap.StartS, p.skippedS), EndS: p.startS + gap.EndS})
		}
		whole.DurationS = p.endS()
		whole.stored = append(whole.stored, p.stored...)
		for _, warning := range p.warnings {
			j.warnOf(p, warning)
		}
	}
	for i, s := range whole.Signals {
		whole.Signals[i].Samples = base.Samples(whole.DurationS, s.RateHz)
	}
	if j.overlapS > 0 {
		whole.warn(fmt.Sprintf("its parts overlap for %.4g s in all, which are taken once", j.overlapS))
	}
	return nil
}

func (r *Recording) addGap(gap result.Span) {
	switch last := len(r.Gaps) - 1; {
	case gap.EndS <= gap.StartS:
	case last >= 0 && r.Gaps[last].EndS >= gap.StartS:
		r.Gaps[last].EndS = gap.EndS
	default:
		r.Gaps = append(r.Gaps, gap)
	}
}
