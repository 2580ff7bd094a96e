package tabular

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/holter-ica/holter/internal/base"
)

// ResampleHint follows a warning that the stated rate is not the file's.
const ResampleHint = "; that relabels the times, and --resample would keep them"

func (l *Layout) noRate(cause string) error {
	return fmt.Errorf("its sampling rate is unknown: %s, and %s; give the rate with Stated.RateHz",
		cause, cmp.Or(l.RateDoubt, "it states none"))
}

// settleTime sets the rate, the gaps and the start. A rate that the user or the header gives comes before
// that of the stamps, which then only tell where rows were lost.
func (t *Table) settleTime(l *Layout, stamps *timeline, rows int64, statedHz float64) error {
	t.RateHz = cmp.Or(statedHz, l.RateHz)
	fault := stamps.fault(rows)
	if len(stamps.losses) > mostLosses {
		return fmt.Errorf("it has over %d gaps, which is the limit; split it, or drop its time stamps and give "+
			"Stated.RateHz", mostLosses)
	}
	var unitS, stampsHz float64
	if fault == "" && len(l.times) > 0 {
		unitS = cmp.Or(l.unitS(l.times[0]), likelyUnitS(stamps.period))
		if unitS != 0 {
			stampsHz = stamps.roundRateHz(unitS, rows)
		}
	}
	const agreement = 0.02 // a nominal rate is this near the true one
	disagree := stampsHz != 0 && math.Abs(stampsHz/t.RateHz-1) > agreement
	switch {
	case t.RateHz == 0 && stampsHz == 0:
		return l.noRate(cmp.Or(fault, "the unit of its time stamps cannot be told"))
	case t.RateHz == 0:
		t.RateHz = stampsHz
		t.warnOfGuess(l, unitS)
	case fault != "" && len(l.times) > 0:
		t.warn("%s; the rows are read one after the other at %g Hz, so lost samples go unnoticed", fault, t.RateHz)
	case disagree && statedHz == 0:
		fault = "they disagree"
		t.warn("the header gives a rate of %g Hz and the time stamps %.6g Hz; reading it at the header's, "+
			"and if that is wrong, give --rate", t.RateHz, stampsHz)
	case disagree:
		t.warn("the time stamps give a rate of %.6g Hz; reading it at %g Hz, as --rate says"+ResampleHint, stampsHz,
			statedHz)
	}
	if statedHz != 0 && l.RateHz != 0 && l.RateHz != statedHz {
		t.warn("the header gives a rate of %g Hz; reading it at %g Hz, as --rate says"+ResampleHint, l.RateHz,
			statedHz)
	}
	if !(t.RateHz <= base.MaxSignalRateHz) {
		return fmt.Errorf("its rate comes out as %.3g Hz, which cannot be; give the rate with Stated.RateHz", t.RateHz)
	}
	if fault != "" {
		stamps = new(timeline)
	} else if stampsHz != 0 {
		stamps.period = 1 / (stampsHz * unitS)
	}
	if fault == "" && unitS != 0 {
		t.FirstS = unitS * trendOf(l.head[l.times[0]]).first
	}
	t.settleStart(l)
	return t.placeRows(stamps, rows)
}

// fault finishes the timeline, and says why it is of no use, if it is not.
func (t *timeline) fault(rows int64) string {
	// An error of mostDoubt is under a beat a minute, and 4 ms of a QT interval.
	const mostUnsteady, fewestRowsPerLoss, mostDoubt = 0.1, 8, 0.01
	switch rises := t.finish(); {
	case t.backwardRow != 0:
		return fmt.Sprintf("its time stamps go back at row %d of the data, as in a table that is not sorted, "+
			"holds several recordings or spans a change of the clock", t.backwardRow+1)
	case !rises:
		return "its time stamps do not rise from row to row"
	case t.doubt() > mostDoubt:
		return "its time stamps change too seldom, or jitter too much, to give a rate to within 1 %"
	case len(t.losses) > 1+int(rows/fewestRowsPerLoss),
		t.unsteady > mostUnsteady*float64(rows)*t.period:
		return "its time stamps follow no steady rate"
	}
	return ""
}

// warnOfGuess is silent for seconds at a usual rate, which no other unit would give.
func (t *Table) warnOfGuess(l *Layout, unitS float64) {
	const highestUsualHz = 2048
	if l.unitS(l.times[0]) != 0 || unitS == 1 && t.RateHz <= highestUsualHz {
		return
	}
	name := map[float64]string{1: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}[unitS]
	t.warn("the time stamps have no unit; reading them as %s, which makes %.6g Hz; if that is wrong, give --rate",
		name, t.RateHz)
}

// placeRows rounds the sum of the losses, so that their own rounding does not add up.
func (t *Table) placeRows(stamps *timeline, rows int64) error {
	if (float64(rows)+stamps.lost/cmp.Or(stamps.period, 1))/t.RateHz > base.MaxSeconds {
		return fmt.Errorf("with its gaps it lasts over %d days, which is the limit; "+
			"check its time stamps, or split it", base.MaxDays)
	}
	var lost float64
	var row, skipped int64
	for _, l := range stamps.losses {
		lost += l.length
		if total := int64(math.Round(lost / stamps.period)); total > skipped {
			t.stretches = append(t.stretches, stretch{base.Between(row, l.row).Shift(skipped), row})
			t.Gaps = append(t.Gaps, base.Between(l.row+skipped, l.row+total))
			row, skipped = l.row, total
		}
	}
	t.stretches = append(t.stretches, stretch{base.Between(row, rows).Shift(skipped), row})
	t.Samples = rows + skipped
	if skipped > 0 {
		t.warn("samples are missing between its rows: %.4g s in all, in %d of its steps; these are read as gaps",
			float64(skipped)/t.RateHz, len(t.Gaps))
	}
	if stamps.unsteady > 0 {
		t.warn("its time stamps depart from a steady rate by %.3g s in all, as where rows repeat or the rate "+
			"changes; times may be off by that much", stamps.unsteady/stamps.period/t.RateHz)
	}
	return nil
}

// settleStart prefers the recorder's own clock to Unix time, which is in UTC.
func (t *Table) settleStart(l *Layout) {
	const dayS, yearS, latestS = 86400, 365 * 86400, 253402300799 // the end of the year 9999
	clockS, unixS := math.NaN(), math.NaN()
	for _, column := range l.times {
		row := slices.IndexFunc(l.head[column], func(stamp float64) bool { return !math.IsNaN(stamp) })
		if row < 0 {
			continue
		}
		stamp, beforeS := l.head[column][row], float64(row)/t.RateHz
		if l.Columns[column].Kind == Clock && math.Abs(stamp) < latestS && !(math.Abs(clockS) > yearS) {
			clockS = stamp - beforeS
		} else if unitS := epochUnitS(stamp); unitS != 0 && unitS == l.unitS(column) {
			unixS = stamp*unitS - beforeS
		}
	}
	at := func(seconds float64) time.Time { return time.UnixMicro(int64(math.Round(seconds * 1e6))).UTC() }
	t.Start, t.HasDate, t.HasTime = at(0), true, true
	switch {
	case math.Abs(clockS) > yearS:
		t.Start = at(clockS)
	case l.HasTime:
		t.Start = l.Start
	case unixS > 0:
		t.Start = at(unixS)
	case clockS >= 0 && !l.Start.IsZero():
		t.Start = at(float64(l.Start.Unix()) + clockS)
	case clockS > 0:
		t.Start, t.HasDate = at(math.Mod(clockS, dayS)), false
	default:
		t.HasDate, t.HasTime = false, false
	}
}
