package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input/label"
)

// Select returns the positions of the signals that the user named: by label, by lead name or by
// number, counted from 1. Two of those joined by a hyphen add their difference to Signals.
func (r *Recording) Select(wanted []string) ([]int, error) {
	var chosen []int
	for _, want := range wanted {
		want = strings.TrimSpace(want)
		found := r.findExactly(want, chosen)
		if found < 0 {
			var err error
			found, err = r.findDifference(want)
			if err != nil {
				return nil, err
			}
		}
		if found < 0 {
			found = r.find(want)
		}
		if found < 0 {
			return nil, fmt.Errorf("%s: there is no signal %q; Options.Leads takes names or numbers from: %s",
				r.Path, want, r.listSignals())
		}
		if !slices.Contains(chosen, found) {
			chosen = append(chosen, found)
		}
	}
	return chosen, r.calibrate(chosen)
}

// findExactly passes over signals that are taken, so that a label which repeats can pick each of its signals.
func (r *Recording) findExactly(want string, taken []int) int {
	for i, s := range r.Signals {
		if s.Label == want && !slices.Contains(taken, i) {
			return i
		}
	}
	return slices.IndexFunc(r.LeadNames(), func(name string) bool { return strings.EqualFold(name, want) })
}

// find returns the position of a signal in any spelling, or -1.
func (r *Recording) find(want string) int {
	want = strings.TrimSpace(want)
	if want == "" {
		return -1
	}
	if found := r.findExactly(want, nil); found >= 0 {
		return found
	}
	standard, _ := label.Standard(want)
	for i, name := range r.LeadNames() {
		s := r.Signals[i]
		if s.difference == nil && (name == standard || label.Squeeze(s.Label) == label.Squeeze(want)) {
			return i
		}
	}
	if number, err := strconv.Atoi(want); err == nil && number >= 1 && number <= len(r.Signals) {
		return number - 1
	}
	return -1
}

// findDifference tries each hyphen, since a label may hold one too. It returns -1 if none parts two signals.
func (r *Recording) findDifference(want string) (int, error) {
	for at, letter := range want {
		if letter != '-' {
			continue
		}
		if plus, minus := r.find(want[:at]), r.find(want[at+1:]); plus >= 0 && minus >= 0 {
			return r.addDifference(plus, minus)
		}
	}
	return -1, nil
}

// difference is a signal that is made from two of the file's.
type difference struct {
	plus, minus int
	// minusScale takes the second signal to the unit of the first.
	minusScale float64
	name       string
	scratch    []float64
}

func (r *Recording) addDifference(plus, minus int) (int, error) {
	if err := r.calibrate([]int{plus, minus}); err != nil {
		return -1, err
	}
	names := r.LeadNames()
	a, b := r.Signals[plus], r.Signals[minus]
	d := &difference{plus: plus, minus: minus, minusScale: 1, name: names[plus] + "_" + label.Minus + names[minus]}
	if found := slices.Index(names, d.name); found >= 0 {
		return found, nil
	}
	aUV, aIsVoltage := label.MicrovoltsPer(a.Unit)
	bUV, bIsVoltage := label.MicrovoltsPer(b.Unit)
	if aIsVoltage && bIsVoltage {
		d.minusScale = bUV / aUV
	}
	if plus == minus || a.RateHz != b.RateHz || a.Unit != b.Unit && !(aIsVoltage && bIsVoltage) {
		return -1, fmt.Errorf("%s: %s-%s is no difference of two signals of one rate and kind; "+
			"Options.Leads takes names or numbers from: %s", r.Path, names[plus], names[minus], r.listSignals())
	}
	r.Signals = append(r.Signals, Signal{
		Label: names[plus] + "-" + names[minus], Unit: a.Unit, Transducer: a.Transducer, Prefiltering: a.Prefiltering,
		RateHz: a.RateHz, Samples: min(a.Samples, b.Samples),
		Step: min(a.Step, b.Step*d.minusScale), Min: a.Min - b.Max*d.minusScale, Max: a.Max - b.Min*d.minusScale,
		calibrated: true, nominalUV: a.nominalUV, difference: d,
	})
	return len(r.Signals) - 1, nil
}

func (r *Recording) readDifference(dst []float64, d *difference, start int64) error {
	d.scratch = vec.Resize(d.scratch, len(dst))
	if err := r.Read(dst, d.plus, start); err != nil {
		return err
	}
	if err := r.Read(d.scratch, d.minus, start); err != nil {
		return err
	}
	for i, value := range d.scratch {
		dst[i] -= value * d.minusScale
	}
	return nil
}

// Reopen opens a recording as it was read for some results, and returns it with the leads that were
// cleaned. It returns no leads if the file no longer has them all.
func Reopen(described result.Input) (*Recording, []Lead, error) {
	paths := described.Parts
	if paths == nil {
		paths = []string{described.AbsolutePath}
	}
	r, err := Join(paths, described.Stated)
	if err != nil {
		return nil, nil, err
	}
	var wanted []string
	for _, name := range described.Leads {
		isSource := func(s result.Signal) bool { return s.Lead == name }
		if i := slices.IndexFunc(described.Signals, isSource); i >= len(r.Signals) {
			name = described.Signals[i].Label // a difference
		} else if i >= 0 && r.findExactly(name, nil) != i {
			name = strconv.Itoa(i + 1) // another signal has this one's name as its label
		}
		wanted = append(wanted, name)
	}
	leads, _ := r.Leads(wanted)
	return r, leads, nil
}
