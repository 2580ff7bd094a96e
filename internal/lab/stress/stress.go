// Package stress builds cases with a known truth from real recordings and real noise, and scores
// what a method makes of them.
package stress

import (
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/lab/simulate"
)

// Mark is a reference annotation.
type Mark struct {
	Sample       int
	Symbol, Text string
	IsBeat       bool
}

// Record is a recording held in memory.
type Record struct {
	Name   string
	RateHz float64
	Names  []string
	// Leads are in microvolts. Invalid samples are 0.
	Leads [][]float32
	Marks []Mark
}

// Load reads a recording's ECG leads between two times. A toS of 0 means the end.
func Load(path string, fromS, toS float64) (Record, error) {
	recording, err := input.Open(path)
	if err != nil {
		return Record{}, err
	}
	defer recording.Close()
	leads, err := recording.Leads(nil)
	if err != nil {
		return Record{}, err
	}
	reader := recording.NewLeadReader(leads)
	r := Record{Name: recording.Name, RateHz: reader.RateHz}
	first := min(reader.Samples, int64(fromS*r.RateHz))
	end := reader.Samples
	if toS > 0 {
		end = min(end, int64(toS*r.RateHz))
	}
	r.Leads = vec.ResizeRows(nil, len(leads), int(end-first))
	if err := reader.Read(r.Leads, first); err != nil {
		return r, err
	}
	for k, x := range r.Leads {
		r.Names = append(r.Names, leads[k].Name)
		for i := range x {
			if vec.IsNaN(x[i]) {
				x[i] = 0
			}
		}
	}
	for a, err := range recording.Annotations() {
		if err != nil {
			return r, err
		}
		if at := base.Samples(a.OnsetS, r.RateHz); at >= first && at < end {
			r.Marks = append(r.Marks, Mark{int(at - first), a.WFDB.Symbol(), a.WFDB.Text, a.WFDB.IsBeat()})
		}
	}
	return r, nil
}

// Beats returns the marks that are heartbeats.
func (r Record) Beats() []Mark {
	return slices.DeleteFunc(slices.Clone(r.Marks), func(m Mark) bool { return !m.IsBeat })
}

// Len is the number of samples per lead.
func (r Record) Len() int { return len(r.Leads[0]) }

// At converts seconds to a sample.
func (r Record) At(seconds float64) int { return int(base.Samples(seconds, r.RateHz)) }

// Clone returns a record whose samples may be changed.
func (r Record) Clone() Record {
	r.Leads = slices.Clone(r.Leads)
	for k := range r.Leads {
		r.Leads[k] = slices.Clone(r.Leads[k])
	}
	return r
}

// InBand returns the 0.67-40 Hz of a lead. Everything is compared there, so a plain band-pass gains nothing.
func InBand(x []float32, rateHz float64) []float32 {
	y := make([]float32, len(x))
	dsp.Highpass(4, 0.67, rateHz).Then(dsp.Lowpass(4, 40, rateHz)).ZeroPhase(y, x, int(5*rateHz))
	return y
}

// InBandAll is InBand for every lead.
func InBandAll(leads [][]float32, rateHz float64) (band [][]float32) {
	for _, x := range leads {
		band = append(band, InBand(x, rateHz))
	}
	return band
}

// Pick returns the named leads, or false if one is missing.
func (r Record) Pick(names []string) (Record, bool) {
	picked := r
	picked.Names, picked.Leads = names, nil
	for _, name := range names {
		lead := slices.Index(r.Names, name)
		if lead < 0 {
			return picked, false
		}
		picked.Leads = append(picked.Leads, r.Leads[lead])
	}
	return picked, true
}

// Simulate returns a synthetic recording and its truth.
func Simulate(c simulate.Config) (given, truth Record, err error) {
	s, err := simulate.New(c)
	if err != nil {
		return given, truth, err
	}
	defer s.Close()
	read := func(isTruth bool) Record {
		r := Record{
			Name: "simulated", RateHz: c.RateHz, Names: c.Leads,
			Leads: vec.ResizeRows(nil, len(c.Leads), int(s.Samples())),
		}
		x := make([]float64, s.Samples())
		for k, lead := range r.Leads {
			s.Read(x, k, 0, isTruth)
			for i, value := range x {
				lead[i] = float32(value)
			}
		}
		for b := range s.Beats() {
			if m := (Mark{Sample: r.At(b.AtS), Symbol: "N", IsBeat: true}); m.Sample < r.Len() {
				if b.Ventricular {
					m.Symbol = "V"
				}
				r.Marks = append(r.Marks, m)
			}
		}
		return r
	}
	return read(false), read(true), nil
}

// WithArrests returns a copy in which so many beats are cut out after each of some, and the middle of each arrest.
func (r Record) WithArrests(isLast func(beat int) bool, dropped int) (arrested Record, middlesS []float64) {
	const afterS, beforeS = 0.48, 0.26 // the T wave of one beat and the P wave of another stay
	arrested, marks := r.Clone(), r.Beats()
	arrested.Marks = slices.Clone(r.Marks)
	for i := 0; i+dropped+1 < len(marks); i++ {
		if !isLast(i) {
			continue
		}
		last, next := marks[i].Sample, marks[i+dropped+1].Sample
		from, to := min(last+r.At(afterS), marks[i+1].Sample-r.At(MatchS)), next-r.At(beforeS)
		for _, x := range arrested.Leads {
			for k := from; k < to; k++ {
				x[k] = x[from] + (x[to]-x[from])*float32(k-from)/float32(to-from)
			}
		}
		arrested.Marks = slices.DeleteFunc(arrested.Marks, func(m Mark) bool {
			return m.Sample > last && m.Sample < next
		})
		middlesS = append(middlesS, float64(from+to)/2/r.RateHz)
		i += dropped
	}
	return arrested, middlesS
}
