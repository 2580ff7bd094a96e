package bench

import (
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// detection has the sensitivity and the positive predictivity of one kind of beat.
type detection struct{ se, ppv ratio }

// add counts the beats of one record. symbols lists the reference beats of the kind, and isKind tells
// the detections of it. As in EC57, a fusion or unknown beat does not count against a label.
func (d *detection) add(r stress.Record, found []int, scored func(int) bool, symbols string, isKind func(i int) bool) {
	reference := r.Beats()
	truthOf := map[int]string{}
	isWanted := func(symbol string) bool {
		return symbol != "" && (symbols == "" || strings.Contains(symbols, symbol))
	}
	for i, pair := range stress.Match(reference, found, r.RateHz) {
		m := reference[i]
		truthOf[pair] = m.Symbol
		if scored(m.Sample) && isWanted(m.Symbol) {
			d.se.tally(pair >= 0 && isKind(pair))
		}
	}
	for i, sample := range found {
		excused := symbols != "" && truthOf[i] != "" && strings.Contains("FQ/f", truthOf[i])
		if scored(sample) && isKind(i) && !excused {
			d.ppv.tally(isWanted(truthOf[i]))
		}
	}
}

func anyBeat(int) bool { return true }

type beatScore struct{ all, ventricular, early, plain detection }

func (b *beatScore) add(r stress.Record, beats []result.Beat) {
	found := make([]int, len(beats))
	scored := r.ScoredByEC57()
	for i, beat := range beats {
		found[i] = int(beat.Sample)
	}
	b.all.add(r, found, scored, "", anyBeat)
	b.ventricular.add(r, found, scored, "VEr", func(i int) bool { return beats[i].Label == result.Ventricular })
	b.early.add(r, found, scored, "AaJS", func(i int) bool { return beats[i].Label == result.Supraventricular })
	b.plain.add(r, plainDetector(r.Leads[0], r.RateHz), scored, "", anyBeat)
}

func (s *suite) beats() (Table, error) {
	table := newTable("detection and labels by the rules of EC57, on the input and on each method's output; "+
		"plain is a simple one-lead detector",
		"records signal", "se_pct ppv_pct v_se_pct v_ppv_pct s_se_pct s_ppv_pct plain_se_pct plain_ppv_pct")
	for k, paths := range [][]string{s.annotated(), s.find("nstdb/1*")} {
		scores := make([]beatScore, 1+len(s.methods))
		for _, path := range paths {
			if err := s.scoreBeats(scores, path); err != nil {
				return table, err
			}
		}
		for i, b := range scores {
			signal := "input"
			if i > 0 {
				signal = s.methods[i-1].name
			}
			if b.all.se.count > 0 {
				table.add(keys([]string{"annotated", "nstdb"}[k], signal), b.all.se.percent(), b.all.ppv.percent(),
					b.ventricular.se.percent(), b.ventricular.ppv.percent(),
					b.early.se.percent(), b.early.ppv.percent(), b.plain.se.percent(), b.plain.ppv.percent())
			}
		}
	}
	if len(table.Rows) == 0 {
		return table, missingError("mitdb, or nstdb's noisy records,")
	}
	return table, nil
}

// scoreBeats scores the beats of a record, and then those found anew in each method's output.
func (s *suite) scoreBeats(scores []beatScore, path string) error {
	const longestS = 2 * 3600 // records are held in memory
	r, err := stress.Load(path, 0, longestS)
	if err != nil {
		return err
	}
	for i := range scores {
		signal := r
		if i > 0 {
			o, err := cleanRecord(s.ctx, r, s.methods[i-1].Method)
			signal.Leads = o.leads
			if err != nil {
				return err
			}
		}
		o, err := cleanRecord(s.ctx, signal, holter.Auto{})
		if err != nil {
			return err
		}
		scores[i].add(signal, o.beats)
	}
	return nil
}

// plainDetector finds beats in the manner of Hamilton and Tompkins: the energy of the slope in
// 5-15 Hz, against a threshold between the recent peaks of beats and of noise. It stands for the
// detectors that users run on a cleaned lead.
func plainDetector(x []float32, rateHz float64) (found []int) {
	const remembered, thresholdShare, refractoryS, windowS = 8, 0.12, 0.2, 0.12
	var scratch vec.Arena
	band, energy := make([]float32, len(x)), make([]float32, len(x))
	dsp.Highpass(2, 5, rateHz).Then(dsp.Lowpass(2, 15, rateHz)).ZeroPhase(band, x, int(rateHz))
	vec.Difference(energy[:len(band)-1], band, 1)
	vec.Mul(energy, energy, energy)
	dsp.Triangle(&scratch, energy, energy, 1<<int(math.Round(math.Log2(windowS*rateHz))))
	reach, second := int(refractoryS*rateHz), int(rateHz)
	var beats, noises []float32
	for start := 0; start+second <= len(x) && len(beats) < remembered; start += second {
		beats = append(beats, vec.Max(energy[start:start+second]))
	}
	recent := func(peaks []float32) float32 { return vec.Median(slices.Clone(peaks[max(0, len(peaks)-remembered):])) }
	for i := 1; i+1 < len(x); i++ {
		isPeak := energy[i] > energy[i-1] && energy[i] >= energy[i+1]
		if !isPeak || energy[i] < vec.Max(energy[max(0, i-reach):min(len(x), i+reach)]) {
			continue
		}
		threshold := recent(noises) + thresholdShare*(recent(beats)-recent(noises))
		if len(found) > 0 && i-found[len(found)-1] > 3*second/2 {
			threshold /= 2 // in place of searching back
		}
		if energy[i] > threshold {
			found = append(found, i)
			beats = append(beats, energy[i])
		} else {
			noises = append(noises, energy[i])
		}
	}
	return found
}
