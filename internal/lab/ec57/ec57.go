// Package ec57 scores annotations against a reference by the rules of ANSI/AAMI EC57.
//
// The rules are those that the standard's reference programs apply: bxb for beats, rxr for runs and epicmp
// for episodes, all of the WFDB Software Package (Moody). There are two departures. Marks of an unreadable
// signal are ignored, where rxr lets them end a run. Atrial flutter is always left out of AF's positive
// predictivity, as epicmp's manual says and as its flag -x does.
package ec57

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/lab/stress"
)

const (
	// MatchS is how far apart two marks of one beat may be.
	MatchS = 0.15
	// StandardLearningS is the start of a record that the standard leaves unscored.
	StandardLearningS = 300
)

// Period says what part of a record is scored: from LearningS to its end.
type Period struct {
	RateHz    float64
	Samples   int
	LearningS float64
}

func (p Period) start() int  { return int(base.Samples(p.LearningS, p.RateHz)) }
func (p Period) window() int { return int(base.Samples(MatchS, p.RateHz)) }

// Kind is what a statistic counts.
type Kind int

// A couplet has 2 beats, a short run 3 to 5, and a long run more. Durations are in seconds.
const (
	QRS Kind = iota
	VEB
	SVEB
	VCouplets
	VShortRuns
	VLongRuns
	SCouplets
	SShortRuns
	SLongRuns
	AFEpisodes
	AFDuration
	VFEpisodes
	VFDuration
	kinds
)

// String returns the kind's name in the columns of a table.
func (k Kind) String() string {
	return [kinds]string{
		"qrs", "v", "s", "v_couplet", "v_short", "v_long", "s_couplet", "s_short", "s_long",
		"af_episode", "af_time", "vf_episode", "vf_time",
	}[k]
}

// Ratio is a part of a total.
type Ratio struct{ Hits, Total float64 }

// Percent is NaN if the total is 0.
func (r Ratio) Percent() float64 { return 100 * r.Hits / r.Total }

func (r *Ratio) add(other Ratio) {
	r.Hits += other.Hits
	r.Total += other.Total
}

func (r *Ratio) tally(isHit bool) {
	r.Total++
	if isHit {
		r.Hits++
	}
}

// Statistic has the sensitivity, whose total is the reference's, and the positive predictivity, whose total
// is the test's.
type Statistic struct{ Se, PPV Ratio }

// Score has a statistic of each kind.
type Score [kinds]Statistic

// Compare scores one record. It reads each mark's sample, WFDB symbol and rhythm text, and ignores marks
// beyond the record's end. It panics unless the rate is positive and both lists are in order of time.
func Compare(reference, test []stress.Mark, p Period) (s Score) {
	if !(p.RateHz > 0) || !slices.IsSortedFunc(reference, bySample) || !slices.IsSortedFunc(test, bySample) {
		panic("ec57: Compare needs a rate, and marks in order of time")
	}
	beyond := func(m stress.Mark) bool { return m.Sample > p.Samples }
	reference = slices.DeleteFunc(slices.Clone(reference), beyond)
	test = slices.DeleteFunc(slices.Clone(test), beyond)
	s.compareBeats(reference, test, p)
	s.compareRuns(reference, test, p)
	s.compareEpisodes(reference, test, p)
	return s
}

func bySample(a, b stress.Mark) int { return a.Sample - b.Sample }

// Gross pools records, so that each beat, run or episode weighs the same.
func Gross(scores ...Score) (sum Score) {
	for _, s := range scores {
		for k := range s {
			sum[k].Se.add(s[k].Se)
			sum[k].PPV.add(s[k].PPV)
		}
	}
	return sum
}

// Average weighs the same each record in which a figure is defined. Its totals count those records.
func Average(scores ...Score) Score {
	shares := slices.Clone(scores)
	for i := range shares {
		for k := range shares[i] {
			for _, r := range []*Ratio{&shares[i][k].Se, &shares[i][k].PPV} {
				if share := r.Hits / r.Total; !math.IsNaN(share) {
					*r = Ratio{share, 1}
				}
			}
		}
	}
	return Gross(shares...)
}
