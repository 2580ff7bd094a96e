package bench

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/ec57"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// beatScore has the scores of our beats, and those of the plain detector.
type beatScore struct{ ours, plain ec57.Score }

// addScore adds to a sum the score of some marks against a record's own.
func addScore(sum *ec57.Score, r stress.Record, marks []stress.Mark, learningS float64) {
	period := ec57.Period{RateHz: r.RateHz, Samples: r.Len(), LearningS: learningS}
	*sum = ec57.Gross(*sum, ec57.Compare(r.Marks, marks, period))
}

func plainMarks(x []float32, rateHz float64) (marks []stress.Mark) {
	for _, sample := range plainDetector(x, rateHz) {
		marks = append(marks, stress.Mark{Sample: sample, Symbol: "N", IsBeat: true})
	}
	return marks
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
			var figures []float64
			kinds := []ec57.Statistic{b.ours[ec57.QRS], b.ours[ec57.VEB], b.ours[ec57.SVEB], b.plain[ec57.QRS]}
			for _, kind := range kinds {
				figures = append(figures, kind.Se.Percent(), kind.PPV.Percent())
			}
			if b.ours[ec57.QRS].Se.Total > 0 {
				table.add(keys([]string{"annotated", "nstdb"}[k], signal), figures...)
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
		addScore(&scores[i].ours, r, o.marks, s.LearningS)
		addScore(&scores[i].plain, r, plainMarks(signal.Leads[0], r.RateHz), s.LearningS)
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
