package labels

import "slices"

// Rename names the rhythms anew, after beats were added, removed or given other labels. Of the beats it
// needs only the intervals.
func Rename(beats []Beat, verdicts []Verdict) {
	const reachBeats = 40 // as far as pacing is taken to be the rhythm
	for i := range verdicts {
		v := &verdicts[i]
		near := verdicts[max(0, i-reachBeats):min(len(verdicts), i+reachBeats+1)]
		v.amidPacing = v.Paced || v.amidPacing && slices.ContainsFunc(near, func(v Verdict) bool { return v.Paced })
	}
	nameRhythms(beats, verdicts)
}
