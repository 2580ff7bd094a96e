package bench

import (
	"math"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/wavelet"
)

// ablated is the default method without some of its stages.
type ablated struct {
	holter.Auto
	without clean.Ablation
}

// Without tells package holter what to leave out.
func (m ablated) Without() clean.Ablation { return m.without }

const stressFigures = "gain_db mse_uv2 correlation v_lost_pct st_error_uv seconds_per_hour"

type stressScore struct{ gain, mse, correlation, lost, st, time ratio }

func (s *stressScore) add(t trial, o outcome) {
	s.gain.add(stress.GainDB(t.truth, t.given, o.leads, t.mask, t.together), 1)
	s.lost.add(stress.VentricularLost(t.truth, o.leads, t.mask))
	s.st.add(stress.STErrorUV(t.truth, o.leads, t.mask), 1)
	s.time.add(o.took.Seconds(), float64(t.truth.Len())/t.truth.RateHz/3600)
	for k, x := range t.truth.Leads {
		want := stress.InBand(x, t.truth.RateHz)
		got := stress.InBand(o.leads[k], t.truth.RateHz)
		vec.Mul(want, want, t.mask)
		vec.Mul(got, got, t.mask)
		s.correlation.add(float64(vec.Dot(want, got)/vec.Root(vec.Dot(want, want))/vec.Root(vec.Dot(got, got))), 1)
		vec.Sub(got, got, want)
		s.mse.add(float64(vec.Dot(got, got)/vec.Sum(t.mask)), 1)
	}
}

// compare runs every method on the same trials. A nil method leaves the signal as it is.
// A group with no trials gets no rows.
func (s *suite) compare(table Table, groups []group, contenders []namedMethod) (Table, error) {
	for _, g := range groups {
		scores := make([]stressScore, len(contenders))
		for t, err := range g.trials {
			for i, c := range contenders {
				o := outcome{leads: t.given.Leads}
				if err == nil && c.Method != nil {
					o, err = cleanRecord(s.ctx, t.given, c.Method)
				}
				if err != nil {
					return table, err
				}
				scores[i].add(t, o)
			}
		}
		for i, score := range scores {
			if score.time.count > 0 {
				table.add(keys(g.name, contenders[i].name), score.gain.mean(), score.mse.mean(),
					score.correlation.mean(), score.lost.percent(), score.st.mean(), score.time.mean())
			}
		}
	}
	if len(table.Rows) == 0 {
		return table, missingError("mitdb")
	}
	return table, nil
}

// movingElectrodes has one electrode of three leads moving, and three and all of twelve leads.
func (s *suite) movingElectrodes() []group {
	return []group{
		s.electrodes(threeLeads, 1, 0), s.electrodes(simulate.LeadNames, 3, 0), s.electrodes(simulate.LeadNames, 9, 0),
	}
}

func (s *suite) stressTest() (Table, error) {
	groups := []group{simulated(threeLeads, 2), simulated(simulate.LeadNames, 3)}
	if s.DataDir != "" {
		groups = []group{s.bursts("em", 6, false), s.bursts("em", 0, false), s.bursts("ma", 6, false)}
	}
	if s.DataDir != "" && len(s.Records) == 0 {
		groups = append(groups, s.movingElectrodes()...)
	}
	contenders := append([]namedMethod{{name: "none"}}, s.methods...)
	table := newTable("every method on the same noisy stretches, in 0.67-40 Hz", "cases method", stressFigures)
	return s.compare(table, groups, contenders)
}

func (s *suite) stages() (Table, error) {
	groups := []group{simulated(threeLeads, 2)}
	if s.DataDir != "" {
		groups = append([]group{s.bursts("em", 0, true), s.bursts("em", 0, false)}, s.movingElectrodes()...)
	}
	without := func(name string, a clean.Ablation) namedMethod {
		return namedMethod{name, ablated{without: a}}
	}
	table := newTable("the default method without one of its stages", "cases without", stressFigures)
	return s.compare(table, groups, []namedMethod{
		without("nothing", clean.Ablation{}),
		without("ica", clean.Ablation{ICA: true}),
		without("swt", clean.Ablation{SWT: true}),
		without("template_match", clean.Ablation{Templates: true}),
		without("guard", clean.Ablation{Guard: true}),
	})
}

func (s *suite) limit() (Table, error) {
	groups := []group{simulated(threeLeads, 2)}
	if s.DataDir != "" {
		groups = []group{s.bursts("em", 0, false), s.bursts("ma", 6, false)}
	}
	var contenders []namedMethod
	enter := func(name string, m holter.Limit) {
		contenders = append(contenders, namedMethod{name, m})
	}
	limiters := []wavelet.Limiter{wavelet.Hard, wavelet.PiecewiseLinear, wavelet.Sinusoidal, wavelet.Parabolic}
	for _, limiter := range limiters {
		enter(string(limiter), holter.Limit{Limiter: limiter})
	}
	enter("hard, eta 0.5", holter.Limit{Eta: 0.5})
	enter("hard, muscle 0", holter.Limit{MuscleFactor: -1})
	table := newTable("the limiting functions, which their paper does not compare", "cases limiter", stressFigures)
	return s.compare(table, groups, contenders)
}

func decibels(power, against float64) float64 { return 10 * math.Log10(power/against) }
