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
	// matchTerm is the log of the best match's odds where they speak for a beat. Where they speak
	// against one, that is mismatchTerm, and noisyMismatchTerm in noise. In a clean signal a new shape is no surprise.
	matchTerm
	mismatchTerm
	noisyMismatchTerm
	// classTerm is the net's mean odds for the class, if the candidate has its shape.
	classTerm
	// smallTerm is the log of how much less power it has than a usual QRS complex, as a P or a T wave has.
	smallTerm
)

// Terms names the terms of Evidence.
var Terms = [...]string{
	baseTerm: "base", netTerm: "net", matchTerm: "match", mismatchTerm: "mismatch",
	noisyMismatchTerm: "noisy_mismatch", classTerm: "class", smallTerm: "small",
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

// evidenceOf weighs a candidate by its best match, which has a class if it is a member of that.
func evidenceOf(netOdds float32, best match, class *Class, noise float32) Evidence {
	e := Evidence{baseTerm: 1, netTerm: min(netOdds, sureOdds)}
	e[matchTerm] = vec.Ln(1 + max(0, best.odds))
	e[mismatchTerm] = vec.Ln(1 + max(0, -best.odds))
	e[noisyMismatchTerm] = e[mismatchTerm] * vec.Ramp(noise, cleanNoise, plainNoise)
	e[smallTerm] = max(0, min(-vec.Ln(best.size+1e-6), smallestLog))
	if class != nil {
		e[classTerm] = class.odds * class.count / (class.count + fewBeats)
	}
	return e
}

// fewBeats is how many a class needs to count half. A template of one beat proves nothing by matching it.
const fewBeats = 3
