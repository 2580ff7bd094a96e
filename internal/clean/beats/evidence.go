package beats

import "github.com/holter-ica/holter/internal/dsp/vec"

// Evidence is what is seen at a candidate, in the terms of a logistic regression.
type Evidence [len(Terms)]float32

// The terms of Evidence.
const (
	// baseTerm is 1.
	baseTerm = iota
	// netTerm is the waveform net's odds.
	netTerm
	// matchTerm is the log of the best match's odds where they speak for a beat, and partMatchTerm is that
	// where much is left over. Where they speak against one it is mismatchTerm, and noisyMismatchTerm in noise.
	matchTerm
	partMatchTerm
	mismatchTerm
	noisyMismatchTerm
	// smallTerm is the log of how much less power it has than a usual QRS complex, as a P or a T wave has.
	smallTerm
	// noClassTerm is 1, in place of a match, while no shape is known. A heart would soon have made one.
	noClassTerm
)

// Terms names the terms of Evidence.
var Terms = [...]string{
	baseTerm: "base", netTerm: "net", matchTerm: "match", partMatchTerm: "part_match",
	mismatchTerm: "mismatch", noisyMismatchTerm: "noisy_mismatch", smallTerm: "small",
	noClassTerm: "no_class",
}

// Weights are what is fitted of the search.
type Weights struct {
	// Terms turn Evidence into odds.
	Terms Evidence
	// BeatReward is what each beat adds to a series beside its odds. ChangeCost is the price of a change of
	// the RR interval by a factor of e, up to LargestChangeCost, since ectopy changes it by any amount.
	// CloseCost is that of a beat where the T wave of the one before may be.
	BeatReward, ChangeCost, LargestChangeCost, CloseCost float32
}

// Odds returns the odds that a candidate with some evidence is a beat.
func (w *Weights) Odds(e Evidence) float32 { return vec.Dot(w.Terms[:], e[:]) }

// Fitted returns the weights in use.
func Fitted() Weights { return fittedWeights }

// NetAlone takes the net at its word, and ignores the templates.
func (w Weights) NetAlone() Weights {
	w.Terms = Evidence{netTerm: 1}
	return w
}

const (
	// No source is believed beyond sureOdds.
	sureOdds = 10
	// Noise begins to count above cleanNoise, against a usual QRS complex, and counts in full from plainNoise.
	cleanNoise, plainNoise = 0.005, 0.05
	// smallestLog is the most that smallTerm says.
	smallestLog = 4
)

// evidenceOf weighs a candidate by its best match, of whose class it may be a member.
func evidenceOf(netOdds float32, best match, isMember bool, noise float32) Evidence {
	e := Evidence{baseTerm: 1, netTerm: min(netOdds, sureOdds)}
	e[partMatchTerm] = vec.Ln(1 + max(0, best.odds))
	e[mismatchTerm] = vec.Ln(1 + max(0, -best.odds))
	e[noisyMismatchTerm] = e[mismatchTerm] * vec.Ramp(noise, cleanNoise, plainNoise)
	e[smallTerm] = max(0, min(-vec.Ln(best.size+1e-6), smallestLog))
	if isMember {
		e[matchTerm], e[partMatchTerm] = e[partMatchTerm], 0
	}
	return e
}
