package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/internal/input/tabular"
)

// autoUnit asks for the unit in which the leads have the size of an ECG.
const autoUnit = "auto"

// CheckStated reports what is wrong whatever the recording.
func CheckStated(s result.Stated) error {
	const fewestCounts, mostCounts = 1e-6, 1e12 // far beyond any converter, and they keep values finite
	_, isVoltage := label.MicrovoltsPer(s.Unit)
	switch {
	case s.RateHz != 0 && !(s.RateHz >= base.MinLeadRateHz && s.RateHz <= base.MaxLeadRateHz):
		return fmt.Errorf("Stated.RateHz is %g and must be %d to %d Hz",
			s.RateHz, base.MinLeadRateHz, base.MaxLeadRateHz)
	case s.Unit != "" && !isVoltage && !strings.EqualFold(s.Unit, autoUnit):
		return fmt.Errorf("Stated.Unit is %q and must be uV, mV, V or auto", s.Unit)
	case s.CountsPerMV != 0 && !(s.CountsPerMV >= fewestCounts && s.CountsPerMV <= mostCounts):
		return fmt.Errorf("Stated.CountsPerMV is %g and must be the counts in a millivolt, above 0", s.CountsPerMV)
	case s.CountsPerMV != 0 && s.Unit != "":
		return errors.New("Stated.Unit and Stated.CountsPerMV both give the signal's size; drop one")
	}
	return nil
}

// applyRate stretches the recording's time so that its fastest lead has the stated rate.
func (r *Recording) applyRate() error {
	var fastestLeadHz, fastestHz float64
	for _, s := range r.Signals {
		fastestHz = max(fastestHz, s.RateHz)
		fastestLeadHz = max(fastestLeadHz, r.rateIfLead(s))
	}
	ownHz := cmp.Or(fastestLeadHz, fastestHz)
	if r.Stated.RateHz == 0 || ownHz == 0 || ownHz == r.Stated.RateHz {
		return nil
	}
	r.warn(fmt.Sprintf("the file gives a rate of %.6g Hz; reading it at %g Hz, as --rate says"+tabular.ResampleHint,
		ownHz, r.Stated.RateHz))
	r.stretch = ownHz / r.Stated.RateHz
	for i, s := range r.Signals {
		r.Signals[i].RateHz = s.RateHz / ownHz * r.Stated.RateHz
	}
	for i, gap := range r.Gaps {
		r.Gaps[i] = result.Span{StartS: gap.StartS * r.stretch, EndS: gap.EndS * r.stretch}
	}
	r.DurationS *= r.stretch
	if r.DurationS > base.MaxSeconds {
		return fmt.Errorf("at %g Hz it lasts over %d days, which is the limit; check Stated.RateHz",
			r.Stated.RateHz, base.MaxDays)
	}
	return nil
}

// rateIfLead judges a signal by all but its rate, which is in doubt.
func (r *Recording) rateIfLead(s Signal) float64 {
	rateHz := s.RateHz
	s.RateHz = base.MinLeadRateHz
	if r.kindOf(s) == otherSignal {
		return 0
	}
	return rateHz
}

// calibrate settles the unit of signals that are used as leads. It takes them together, since a small
// lead alone says little, and each only once.
func (r *Recording) calibrate(signals []int) error {
	var unknown []int
	for _, i := range signals {
		s := &r.Signals[i]
		_, isVoltage := label.MicrovoltsPer(s.Unit)
		isCounts := label.IsCounts(s.Unit)
		if s.calibrated || !isVoltage && !isCounts && !isGarbled(s.Unit) && r.kindOf(*s) == otherSignal {
			continue
		}
		s.calibrated = true
		switch {
		case r.Stated.CountsPerMV != 0:
			r.applyGain(s)
		case r.Stated.Unit != "" && !r.findsUnit():
			s.Unit = r.Stated.Unit
		case r.findsUnit(), isCounts, r.isTable && !isVoltage:
			unknown = append(unknown, i)
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	return r.judgeUnit(unknown)
}

func (r *Recording) findsUnit() bool { return strings.EqualFold(r.Stated.Unit, autoUnit) }

func (r *Recording) applyGain(s *Signal) {
	s.Unit = "mV"
	s.factor = 1 / (cmp.Or(s.count, s.Step) * r.Stated.CountsPerMV)
	s.Step *= s.factor
	s.Min *= s.factor
	s.Max *= s.factor
}

// The QRS complex of a recording's largest lead lies between these, with room to spare. They are
// less than 1000 apart, so that at most one unit fits.
const (
	smallestQRSUV = 50
	largestQRSUV  = 15_000
)

// judgeUnit takes the unit from the size of the signals. Whole numbers and those in the hundreds may be
// microvolts or a converter's counts, so they stay uncalibrated unless the user asked for a unit.
func (r *Recording) judgeUnit(signals []int) error {
	excerpts, err := r.excerpts(signals)
	if err != nil {
		return err
	}
	size := excerpts.size(0.5)
	unit := ""
	for _, candidate := range []string{"nV", "uV", "mV", "V"} {
		if scale, _ := label.MicrovoltsPer(candidate); size*scale >= smallestQRSUV && size*scale <= largestQRSUV {
			unit = candidate
		}
	}
	isCounted := func(i int) bool { return label.IsCounts(r.Signals[i].Unit) }
	isFractional := func(i int) bool { return r.Signals[i].Step < 1 }
	isPlain := (unit == "mV" || unit == "V") &&
		slices.ContainsFunc(signals, isFractional) && !slices.ContainsFunc(signals, isCounted)
	if unit == "" || !isPlain && !r.findsUnit() {
		r.leaveUncalibrated(signals, size)
		return nil
	}
	isNews := false
	for _, i := range signals {
		own, _ := label.MicrovoltsPer(r.Signals[i].Unit)
		found, _ := label.MicrovoltsPer(unit)
		isNews = isNews || own != found
		r.Signals[i].Unit = unit
	}
	switch {
	case isNews && r.findsUnit():
		r.warn(fmt.Sprintf("by their size the leads are in %s, and are read so", unit))
	case isNews && unit != r.customaryUnit:
		r.warn(fmt.Sprintf("the file gives no unit; by their size the leads are in %s, and are read so; "+
			"if that is wrong, give --unit or --gain", unit))
	}
	return nil
}

// leaveUncalibrated gives signals a nominal size, since cleaning has floors in microvolts. Counts that
// could be microvolts keep their values.
func (r *Recording) leaveUncalibrated(signals []int, size float64) {
	const usualQRSUV, leeway = 1000, 4
	nominalUV := 1.0
	if size > 0 && (size < usualQRSUV/leeway || size > usualQRSUV*leeway) {
		nominalUV = math.Exp2(math.Round(math.Log2(usualQRSUV / size)))
	}
	for _, i := range signals {
		r.Signals[i].Unit, r.Signals[i].nominalUV = label.Counts, nominalUV
	}
	r.warn("the size of the leads' values in volts is unknown, so amplitudes are uncalibrated and no ST level " +
		"is given; if you know it, give --unit or --gain")
}
