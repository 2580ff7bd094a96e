package input

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/holter-ica/holter/internal/base"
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
	_, isVoltage := MicrovoltsPer(s.Unit)
	_, isStandard := standardName(s.Label)
	isLabelled := ecgPattern.MatchString(s.Label) && !notWaveformPattern.MatchString(s.Label)
	isOther := otherSignalPattern.MatchString(s.Label)
	switch {
	case s.Samples == 0 || s.RateHz < base.MinLeadRateHz:
		return otherSignal
	case isLabelled, isStandard && (isVoltage || isGarbled(s.Unit)):
		return namedECG
	case isOther:
		return otherSignal
	case ecgPattern.MatchString(s.Transducer):
		return namedECG
	case isVoltage && (r.Format == FormatWFDB || placeholderPattern.MatchString(squeeze(s.Label))):
		// In WFDB a voltage with a name of its own is an unusual lead. In EDF it is an EEG electrode.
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
		names[i], ok = standardName(s.Label)
		if !ok {
			names[i] = ColumnName(s.Label, i)
		}
	}
	MakeUnique(names)
	return names
}

// Select returns the positions of the signals that the user named: by label, by lead name or by
// number, counted from 1.
func (r *Recording) Select(wanted []string) ([]int, error) {
	names := r.LeadNames()
	var chosen []int
	for _, want := range wanted {
		want = strings.TrimSpace(want)
		standard, _ := standardName(want)
		number, _ := strconv.Atoi(want)
		found := -1
		for _, matches := range []func(i int) bool{
			func(i int) bool { return r.Signals[i].Label == want && !slices.Contains(chosen, i) },
			func(i int) bool { return strings.EqualFold(names[i], want) },
			func(i int) bool { return squeeze(r.Signals[i].Label) == squeeze(want) || names[i] == standard },
			func(i int) bool { return i+1 == number },
		} {
			for i := range r.Signals {
				if found < 0 && matches(i) {
					found = i
				}
			}
		}
		if found < 0 {
			return nil, fmt.Errorf("%s: there is no signal %q; Options.Leads takes names or numbers from: %s",
				r.Path, want, r.listSignals())
		}
		if !slices.Contains(chosen, found) {
			chosen = append(chosen, found)
		}
	}
	return chosen, nil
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
		case !isEmpty && len(wanted) == 0:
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
	if scale, ok := MicrovoltsPer(s.Unit); ok {
		return scale
	}
	const widestRangeMV = 500 // above the electrode offset that any ECG amplifier accepts
	scale, assumed := 1e3, "mV"
	if math.Max(-s.Min, s.Max) > widestRangeMV {
		scale, assumed = 1, "uV"
	}
	r.warn(fmt.Sprintf("signal %q has the unit %q; assuming %s from its range, so check its amplitudes",
		s.Label, s.Unit, assumed))
	return scale
}
