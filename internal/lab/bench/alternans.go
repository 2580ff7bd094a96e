package bench

import (
	"math"

	"github.com/holter-ica/holter/ensemble"
	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// alternation returns T-wave alternans for a record: a wave that changes its sign with every beat, lies
// along the T wave across the leads, and reaches 50 µV in the largest.
func alternation(r stress.Record) ([][]float32, error) {
	const peakUV, afterS, widthS, pqBeforeS = 50, 0.25, 0.05, 0.08
	peaks, err := ensemble.Peaks(r.Leads, r.RateHz)
	if err != nil {
		return nil, err
	}
	wave, sizes := make([]float32, r.Len()), make([]float32, len(r.Leads))
	reach := r.At(3 * widthS)
	for i, peak := range peaks {
		at, pq := peak.Sample+r.At(afterS), peak.Sample-r.At(pqBeforeS)
		if pq < 0 || at+reach >= r.Len() {
			continue
		}
		for k := -reach; k <= reach; k++ {
			widths := float64(k) / r.RateHz / widthS
			wave[at+k] += float32(i%2*2-1) * float32(math.Exp(-widths*widths/2))
		}
		for lead, x := range r.Leads {
			sizes[lead] += x[at] - x[pq]
		}
	}
	change := vec.ResizeRows(nil, len(r.Leads), r.Len())
	for lead, size := range sizes {
		vec.Scale(change[lead], peakUV*size/max(vec.Max(sizes), -vec.Min(sizes)), wave)
	}
	return change, nil
}

// alternansKept cleans a trial with and without a change, and projects the difference on it where there is noise.
func (s *suite) alternansKept(t trial, change [][]float32, method holter.Method) (gainDB, kept float64, err error) {
	plain, err := cleanRecord(s.ctx, t.given, method)
	if err != nil {
		return 0, 0, err
	}
	alternating := t.given.Clone()
	for lead, x := range alternating.Leads {
		vec.Add(x, x, change[lead])
	}
	changed, err := cleanRecord(s.ctx, alternating, method)
	if err != nil {
		return 0, 0, err
	}
	inNoise := vec.ResizeRows(nil, len(change), t.given.Len())
	for lead, x := range changed.leads {
		vec.Sub(x, x, plain.leads[lead])
		vec.Mul(inNoise[lead], change[lead], t.mask)
	}
	kept = stress.ShareKept(inNoise, changed.leads, 0, t.given.Len())
	return stress.GainDB(t.truth, t.given, plain.leads, t.mask, t.together), kept, nil
}

func (s *suite) alternans() (Table, error) {
	groups := []group{simulated(threeLeads, 1)}
	if len(s.find("ptbdb/*/*")) > 0 {
		groups = append([]group{s.electrodes(simulate.LeadNames, 1, 0)}, s.movingElectrodes()...)
	}
	contenders := []namedMethod{
		{"auto", holter.Auto{}}, {"without_ica", ablated{without: clean.Ablation{ICA: true}}},
		{"no-borrow", holter.Auto{NoBorrow: true}},
	}
	table := newTable("what is kept of 50 µV of T-wave alternans inside motion", "cases method", "gain_db kept_pct")
	for _, g := range groups {
		gains, shares := make([]ratio, len(contenders)), make([]ratio, len(contenders))
		for t, err := range g.trials {
			if err != nil {
				return table, err
			}
			change, err := alternation(t.truth)
			for i := 0; i < len(contenders) && err == nil; i++ {
				var gainDB, kept float64
				gainDB, kept, err = s.alternansKept(t, change, contenders[i].Method)
				gains[i].add(gainDB, 1)
				shares[i].add(kept, 1)
			}
			if err != nil {
				return table, err
			}
		}
		for i, c := range contenders {
			table.add(keys(g.name, c.name), gains[i].mean(), shares[i].percent())
		}
	}
	return table, nil
}
