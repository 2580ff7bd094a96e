package holter

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/wfdb"
)

// The limits of a beat's waves.
const (
	pOnset = iota
	qrsOnset
	jPoint
	tEnd
)

// markedBeat has the samples of a QRS complex and of the limits around it, NaN where none is marked.
type markedBeat struct {
	peak   float64
	limits [4]float64
}

func markedBeats(path string) (beats []markedBeat) {
	file := fixture.Must(os.Open(path))
	defer file.Close()
	var marks []wfdb.Annotation
	reader := wfdb.NewAnnotationReader(file)
	for a, err := reader.Next(); err == nil; a, err = reader.Next() {
		marks = append(marks, a)
	}
	bracket := func(i int, symbol string) float64 {
		if i < 0 || i >= len(marks) || marks[i].Symbol() != symbol {
			return math.NaN()
		}
		return float64(marks[i].Tick)
	}
	p := math.NaN()
	for i, a := range marks {
		switch {
		case a.Symbol() == "p":
			p = bracket(i-1, "(")
		case a.IsBeat():
			limits := [4]float64{p, bracket(i-1, "("), bracket(i+1, ")"), math.NaN()}
			beats = append(beats, markedBeat{float64(a.Tick), limits})
			p = math.NaN()
		case a.Symbol() == "t" && len(beats) > 0 && math.IsNaN(beats[len(beats)-1].limits[tEnd]):
			beats[len(beats)-1].limits[tEnd] = bracket(i+1, ")")
		}
	}
	return beats
}

// widestLimitsMs returns the earliest onsets and the latest ends that are marked for a beat in any lead.
func widestLimitsMs(marked []markedBeat, sample int64, rateHz float64) [4]float64 {
	widest := [4]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	for _, m := range marked {
		for k, limit := range m.limits {
			ms := 1000 * (limit - float64(sample)) / rateHz
			isWider := math.IsNaN(widest[k]) || k <= qrsOnset && ms < widest[k] || k >= jPoint && ms > widest[k]
			if math.Abs(m.peak-float64(sample)) < 0.12*rateHz && math.Abs(ms) < 1000 && isWider {
				widest[k] = ms
			}
		}
	}
	return widest
}

func finalBeats(t *testing.T, r stress.Record) (beats []result.Beat) {
	keep := func(final []result.Beat) error {
		beats = append(beats, final...)
		return nil
	}
	recording := fixture.Must(FromSamples(r.Leads, r.Names, r.RateHz))
	fixture.Must(recording.Clean(t.Context(), Options{FinalBeats: keep}, nil))
	return beats
}

// differences are those from the cardiologists' marks, in ms.
type differences struct {
	ms []float64
	// marked counts those that were to be had.
	marked float64
}

func (d *differences) add(got, want float64) {
	d.marked += count(!math.IsNaN(want))
	if !math.IsNaN(got - want) {
		d.ms = append(d.ms, got-want)
	}
}

// addMean takes a record's differences as one.
func (d *differences) addMean(record differences) {
	if record.marked > 0 {
		d.add(stat.Mean(record.ms, nil), 0)
	}
}

func (d differences) check(t *testing.T, name string, meanMs, deviationMs float64) {
	t.Helper()
	mean, deviation := stat.MeanStdDev(d.ms, nil)
	figures := fmt.Sprintf("%s: %.1f ± %.1f ms, in %d of %g", name, mean, deviation, len(d.ms), d.marked)
	t.Log(figures)
	if !(math.Abs(mean) < meanMs && deviation < deviationMs && float64(len(d.ms)) >= 0.85*d.marked) {
		t.Error("off target:", figures)
	}
}

// The constants were fitted to the first record in order of name, the third, and so on. The others are scored:
// QRS limits by beat, and the intervals by record. QRS limits must hold in all records too.
func TestWaveLimitsAgreeWithCardiologists(t *testing.T) {
	for database, suffixes := range map[string][]string{"ludb": {".ii", ".v2", ".v5"}, "qtdb": {".q1c"}} {
		t.Run(database, func(t *testing.T) {
			t.Parallel()
			var onsets, ends, otherOnsets, otherEnds, qt, pr differences
			for i, path := range fixture.Glob(t, database+"/*.hea") {
				var marked []markedBeat
				for _, suffix := range suffixes {
					marked = append(marked, markedBeats(strings.TrimSuffix(path, ".hea")+suffix)...)
				}
				r := fixture.Must(stress.Load(path, 0, 0))
				var ownQT, ownPR differences
				for _, b := range finalBeats(t, r) {
					if b.Label == result.Normal {
						want := widestLimitsMs(marked, b.Sample, r.RateHz)
						onsets.add(float64(b.QRSOnsetMs), want[qrsOnset])
						ends.add(float64(b.QRSEndMs), want[jPoint])
						if i%2 == 1 {
							otherOnsets.add(float64(b.QRSOnsetMs), want[qrsOnset])
							otherEnds.add(float64(b.QRSEndMs), want[jPoint])
						}
						ownQT.add(float64(b.TEndMs-b.QRSOnsetMs), want[tEnd]-want[qrsOnset])
						ownPR.add(float64(b.QRSOnsetMs-b.POnsetMs), want[qrsOnset]-want[pOnset])
					}
				}
				if i%2 == 1 {
					qt.addMean(ownQT)
					pr.addMean(ownPR)
				}
			}
			onsets.check(t, "QRS onset, beats of all records", 8, 12)
			ends.check(t, "J point, beats of all records", 8, 12)
			otherOnsets.check(t, "QRS onset, beats", 8, 12)
			otherEnds.check(t, "J point, beats", 8, 12)
			qt.check(t, "QT, records", 10, 25)
			pr.check(t, "PR, records", 10, 15)
		})
	}
}

// minuteQTs returns the mean QT of each minute's normal beats, in ms.
func minuteQTs(t *testing.T, r stress.Record) map[int]float64 {
	all := map[int][]float64{}
	for _, b := range finalBeats(t, r) {
		if ms := float64(b.TEndMs - b.QRSOnsetMs); b.Label == result.Normal && !math.IsNaN(ms) {
			minute := int(b.Sample) / r.At(60)
			all[minute] = append(all[minute], ms)
		}
	}
	means := map[int]float64{}
	for minute, ms := range all {
		means[minute] = stat.Mean(ms, nil)
	}
	return means
}

func TestMotionBarelyMovesQT(t *testing.T) {
	t.Parallel()
	noise := motionNoise(t)
	var moved differences
	for seed, path := range fixture.Glob(t, "qtdb/*.hea") {
		r := fixture.Must(stress.Load(path, 0, 240))
		mask := r.Mask(func(atS float64) bool { return atS >= 60 })
		still, moving := minuteQTs(t, r), minuteQTs(t, r.MixEach(noise, mask, 6, seed))
		for minute, want := range still {
			if got, ok := moving[minute]; minute > 0 && ok {
				moved.add(math.Abs(got-want), 0)
			} else if minute > 0 {
				moved.marked++
			}
		}
	}
	atMost(t, "mean size of the change in a minute's QT, ms", stat.Mean(moved.ms, nil), 10)
	slices.Sort(moved.ms)
	atMost(t, "its 95th percentile, ms", stat.Quantile(0.95, stat.Empirical, moved.ms, nil), 20)
	t.Logf("its largest: %.0f ms", slices.Max(moved.ms))
	atLeast(t, "minutes that keep their QT, %", 100*float64(len(moved.ms))/moved.marked, 85)
}
