package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input/label"
)

// Lead is a signal that is treated as ECG.
type Lead struct {
	// Name is unique in the recording, and holds only letters, digits and underscores.
	Name   string
	Signal int
	// MicrovoltsPerUnit converts the signal's values.
	MicrovoltsPerUnit float64
}

// signalKind is how much a signal's description suggests an ECG.
type signalKind int

const (
	otherSignal signalKind = iota
	unnamedVoltage
	namedECG
)

func (r *Recording) kindOf(s Signal) signalKind {
	_, isVoltage := label.MicrovoltsPer(s.Unit)
	name, isStandard := label.Standard(s.Label)
	mayBeVoltage := isVoltage || isGarbled(s.Unit) || label.IsCounts(s.Unit)
	if r.isTable && !isVoltage && (name == "X" || name == "Y" || name == "Z") {
		isStandard = false // more often an accelerometer's axes than Frank's leads
	}
	switch {
	case s.Samples == 0 || s.RateHz < base.MinLeadRateHz || s.difference != nil:
		return otherSignal
	case label.IsECG(s.Label) && (isVoltage || !s.auxiliary), isStandard && mayBeVoltage:
		return namedECG
	case label.IsOther(s.Label), s.auxiliary:
		return otherSignal
	case label.MentionsECG(s.Transducer):
		return namedECG
	case isVoltage && (r.Format == FormatWFDB || r.isTable || label.IsPlaceholder(s.Label)):
		// In WFDB a voltage with a name of its own is an unusual lead. In EDF it is an EEG electrode.
		return unnamedVoltage
	case r.isTable && mayBeVoltage && label.IsGeneric(s.Label), label.IsCounts(s.Unit) && label.IsPlaceholder(s.Label):
		return unnamedVoltage
	}
	return otherSignal
}

// isGarbled reports a unit that is blank, or a voltage whose prefix was lost in transit.
func isGarbled(unit string) bool {
	letters := strings.TrimFunc(unit, func(r rune) bool { return r > unicode.MaxASCII || !unicode.IsLetter(r) })
	return letters == "" || letters == "V"
}

// ECGSignals returns the positions of the signals that look like ECG.
func (r *Recording) ECGSignals() []int {
	var named, unnamed []int
	for i, s := range r.Signals {
		switch r.kindOf(s) {
		case namedECG:
			named = append(named, i)
		case unnamedVoltage:
			unnamed = append(unnamed, i)
		}
	}
	if len(named) == 0 {
		return unnamed
	}
	first := r.Signals[named[0]]
	for _, i := range unnamed {
		if s := r.Signals[i]; r.Format == FormatWFDB && s.RateHz == first.RateHz && s.Unit == first.Unit {
			named = append(named, i)
		}
	}
	slices.Sort(named)
	return named
}

// LeadNames returns, for every signal, the name that it has as a lead.
func (r *Recording) LeadNames() []string {
	names := make([]string, len(r.Signals))
	for i, s := range r.Signals {
		var ok bool
		names[i], ok = label.Standard(s.Label)
		if s.difference != nil {
			names[i] = s.difference.name
		} else if !ok {
			names[i] = ColumnName(s.Label, i)
		}
	}
	MakeUnique(names)
	return names
}

func (r *Recording) listSignals() string {
	const most = 40
	var entries []string
	for i, s := range r.Signals[:min(most, len(r.Signals))] {
		entries = append(entries, fmt.Sprintf("%d %q (%g Hz)", i+1, s.Label, s.RateHz))
	}
	if len(r.Signals) > most {
		entries = append(entries, "and more that `holter info` lists")
	}
	return strings.Join(entries, ", ")
}

// CheckWaveform returns an error for a file that holds only annotations.
func (r *Recording) CheckWaveform() error {
	if !slices.ContainsFunc(r.Signals, func(s Signal) bool { return s.Samples > 0 && s.RateHz > 0 }) {
		return fmt.Errorf("%s: it has no waveform and can hold only annotations, such as beats or events; "+
			"name the file with the signals", r.Path)
	}
	return nil
}

// Waveforms returns the positions of the wanted signals, or with none wanted of all that have samples.
func (r *Recording) Waveforms(wanted []string) ([]int, error) {
	if err := r.CheckWaveform(); err != nil {
		return nil, err
	}
	chosen, err := r.Select(wanted)
	for i, s := range r.Signals {
		switch isEmpty := s.Samples == 0 || s.RateHz == 0; {
		case isEmpty && slices.Contains(chosen, i):
			return nil, fmt.Errorf("%s: signal %q has no samples; leave it out of Options.Leads", r.Path, s.Label)
		case !isEmpty && len(wanted) == 0 && s.difference == nil:
			chosen = append(chosen, i)
		}
	}
	return chosen, err
}

// Leads returns the wanted signals, or with none wanted those that look like ECG.
func (r *Recording) Leads(wanted []string) ([]Lead, error) {
	if err := r.CheckWaveform(); err != nil {
		return nil, err
	}
	chosen := r.ECGSignals()
	if len(wanted) > 0 {
		var err error
		chosen, err = r.Select(wanted)
		if err != nil {
			return nil, err
		}
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("%s: no signal looks like an ECG of %d Hz or more; pick with Options.Leads from: %s",
			r.Path, base.MinLeadRateHz, r.listSignals())
	}
	if len(chosen) > base.MaxLeads {
		return nil, fmt.Errorf("%s: it has %d leads and the limit is %d; pick some with Options.Leads",
			r.Path, len(chosen), base.MaxLeads)
	}
	leads := make([]Lead, len(chosen))
	for k, i := range chosen {
		s := r.Signals[i]
		if s.RateHz < base.MinLeadRateHz || s.RateHz > base.MaxLeadRateHz {
			return nil, fmt.Errorf("%s: signal %q has %g Hz and a lead needs %d to %d Hz; "+
				"resample it, or pick others with Options.Leads",
				r.Path, s.Label, s.RateHz, base.MinLeadRateHz, base.MaxLeadRateHz)
		}
		leads[k] = r.LeadOf(i)
	}
	return leads, nil
}

// LeadOf returns a signal, by its position in Signals, as a lead.
func (r *Recording) LeadOf(signal int) Lead {
	return Lead{r.LeadNames()[signal], signal, r.leadScale(r.Signals[signal])}
}

// leadScale falls back on the signal's range where its unit is no voltage.
func (r *Recording) leadScale(s Signal) float64 {
	if scale, ok := label.MicrovoltsPer(s.Unit); ok || s.IsUncalibrated() {
		return cmp.Or(scale, s.nominalUV)
	}
	const widestRangeMV = 500 // above the electrode offset that any ECG amplifier accepts
	scale, assumed := 1e3, "mV"
	if math.Max(-s.Min, s.Max) > widestRangeMV {
		scale, assumed = 1, "uV"
	}
	r.warn(fmt.Sprintf("signal %q has the unit %q; assuming %s from its range, so check its amplitudes, "+
		"or give --unit", s.Label, s.Unit, assumed))
	return scale
}
