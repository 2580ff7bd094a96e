package bench

import (
	"fmt"
	"iter"
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// trial is a recording with noise added where its mask is 1.
type trial struct {
	truth, given stress.Record
	mask         []float32
	// together is set where the noise comes from electrodes, and its level holds over all leads.
	together bool
}

// group is a set of trials of one kind.
type group struct {
	name   string
	trials iter.Seq2[trial, error]
}

func inBurst(atS float64) bool { return atS >= 60 && math.Mod(atS, 60) < 30 }

// builder makes a trial of the record at a path.
type builder func(path string, noise stress.Noise, seed int) (trial, error)

// each makes a trial of each record, and stops at the first error.
func (s *suite) each(paths []string, kind string, build builder) iter.Seq2[trial, error] {
	return func(yield func(trial, error) bool) {
		noise, err := stress.LoadNoise(s.DataDir, kind)
		for seed, path := range paths {
			var t trial
			if err == nil {
				t, err = build(path, noise, seed)
			}
			if !yield(t, err) || err != nil {
				return
			}
		}
	}
}

// excerpt returns ten minutes of an annotated record: from the fifth on, if it is long enough.
func excerpt(path string) (stress.Record, error) {
	r, err := stress.Load(path, 300, 900)
	if err == nil && r.Len() < r.At(120) {
		r, err = stress.Load(path, 0, 600)
	}
	if err == nil && (r.Len() < r.At(90) || len(r.Beats()) == 0) {
		err = fmt.Errorf("%s: it needs at least 90 s, and its beats as annotations (for WFDB, in a .atr file); "+
			"leave it out", path)
	}
	return r, err
}

// bursts adds 30 s of noise in every minute after the first. With oneLead it keeps the first lead alone.
func (s *suite) bursts(kind string, snrDB float64, oneLead bool) group {
	name := fmt.Sprintf("%s%g", kind, snrDB)
	if oneLead {
		name = "1lead-" + name
	}
	return group{name, s.each(s.annotated(), kind, func(path string, noise stress.Noise, seed int) (trial, error) {
		r, err := excerpt(path)
		if err != nil {
			return trial{}, err
		}
		if oneLead {
			r, _ = r.Pick(r.Names[:1])
		}
		mask := r.Mask(inBurst)
		return trial{truth: r, given: r.MixEach(noise, mask, snrDB, seed), mask: mask}, nil
	})}
}

var threeLeads = []string{"I", "II", "V2"}

// restingRecords is how many of the PTB database's 549 records are used.
const restingRecords = 16

// electrodes moves some electrodes of resting twelve-lead records, for 30 s in every 45.
func (s *suite) electrodes(leads []string, moving int, snrDB float64) group {
	paths := s.find("ptbdb/*/*")
	paths = paths[:min(len(paths), restingRecords)]
	name := fmt.Sprintf("%dlead-%d", len(leads), moving)
	return group{name, s.each(paths, "em", func(path string, noise stress.Noise, seed int) (trial, error) {
		r, err := stress.Load(path, 0, 120)
		if err != nil {
			return trial{}, err
		}
		r, ok := r.Pick(leads)
		if !ok || r.Len() < r.At(31) {
			return trial{}, fmt.Errorf("%s: it lacks a standard lead, or is too short; download it again", path)
		}
		mask := r.Mask(func(atS float64) bool { return atS >= 30 && math.Mod(atS-30, 45) < 30 })
		return trial{r, r.MixElectrodes(noise, moving, mask, snrDB, seed), mask, true}, nil
	})}
}

// simulated has synthetic hearts at several rates, with synthetic motion at 0 dB in the same bursts.
func simulated(leads []string, moving int) group {
	return group{fmt.Sprintf("simulated-%dlead-%d", len(leads), moving), func(yield func(trial, error) bool) {
		for seed, bpm := range []float64{55, 75, 110} {
			c := simulate.Config{
				DurationS: 240, RateHz: 250, Leads: leads, HeartRate: simulate.Profile{{Value: bpm}},
				EctopicShare: 0.06, Moving: moving, Seed: uint64(seed),
			}
			for startS := 60.0; startS < c.DurationS; startS += 60 {
				c.Motion = append(c.Motion, result.Span{StartS: startS, EndS: startS + 30})
			}
			given, truth, err := stress.Simulate(c)
			if err != nil {
				yield(trial{}, err)
				return
			}
			if !yield(trial{truth, given, truth.Mask(inBurst), true}, nil) {
				return
			}
		}
	}}
}
