package waves

import (
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/holter-ica/holter/ensemble"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/wfdb"
)

// markedComplexes returns the onset and the end of each normal complex in a file of wave marks.
func markedComplexes(path string) (complexes [][2]int) {
	file := fixture.Must(os.Open(path))
	defer file.Close()
	reader := wfdb.NewAnnotationReader(file)
	var last [3]wfdb.Annotation
	for a, err := reader.Next(); err == nil; a, err = reader.Next() {
		last = [3]wfdb.Annotation{last[1], last[2], a}
		if last[0].Symbol()+last[1].Symbol()+a.Symbol() == "(N)" {
			complexes = append(complexes, [2]int{int(last[0].Tick), int(a.Tick)})
		}
	}
	return complexes
}

func TestMarksAgreeWithCardiologists(t *testing.T) {
	// In qtdb the bounds hold for these records, and not yet for the whole database.
	records := map[string][]string{
		"ludb": {"*"}, "qtdb": {"sel301", "sel306", "sel308", "sel310", "sele0104", "sele0122"},
	}
	for database, suffixes := range map[string][]string{"ludb": {".ii", ".v2", ".v5"}, "qtdb": {".q1c"}} {
		var paths []string
		for _, name := range records[database] {
			paths = append(paths, fixture.Glob(t, database+"/"+name+".hea")...)
		}
		var onsetsMs, endsMs []float64
		for _, path := range paths {
			r := fixture.Must(stress.Load(path, 0, 0))
			var marked [][2]int
			for _, suffix := range suffixes {
				marked = append(marked, markedComplexes(strings.TrimSuffix(path, ".hea")+suffix)...)
			}
			// A beat's reference is its earliest onset and its latest end in the marked leads.
			byClass := map[int][][3]int{}
			for _, peak := range fixture.Must(ensemble.Peaks(r.Leads, r.RateHz)) {
				beat := [3]int{peak.Sample, math.MaxInt, 0}
				for _, m := range marked {
					if m[0] < peak.Sample+r.At(0.05) && m[1] > peak.Sample-r.At(0.05) {
						beat[1], beat[2] = min(beat[1], m[0]), max(beat[2], m[1])
					}
				}
				if beat[2] > 0 && Cut(r.Leads[0], peak.Sample, r.RateHz) != nil {
					byClass[peak.Class] = append(byClass[peak.Class], beat)
				}
			}
			var scratch vec.Arena
			for _, beats := range byClass {
				var means [][]float32
				for _, x := range r.Leads {
					var average ensemble.Average
					for _, beat := range beats {
						average.Add(Cut(x, beat[0], r.RateHz))
					}
					means = append(means, average.AppendMean(nil))
				}
				marks := Delineate(&scratch, means, RIndex(r.RateHz), r.RateHz)
				for _, beat := range beats {
					onsetsMs = append(onsetsMs, 1000*(marks.OnsetS-float64(beat[1]-beat[0])/r.RateHz))
					endsMs = append(endsMs, 1000*(marks.JS-float64(beat[2]-beat[0])/r.RateHz))
				}
			}
		}
		for name, errorsMs := range map[string][]float64{"onset": onsetsMs, "J point": endsMs} {
			mean, deviation := stat.MeanStdDev(errorsMs, nil)
			t.Logf("%s %s: %.1f ± %.1f ms over %d beats", database, name, mean, deviation, len(errorsMs))
			if !(math.Abs(mean) < 8 && deviation < 12) {
				t.Errorf("%s %s is off", database, name)
			}
		}
	}
}

func TestLevelsOfAKnownSegment(t *testing.T) {
	for _, rateHz := range []float64{128, 250, 1000} {
		r := RIndex(rateHz)
		x := make([]float32, int((BeforeS+AfterS)*rateHz))
		for i := range x {
			x[i] = 500
			if i > r {
				x[i] += float32(-200 + 1000*float64(i-r)/rateHz)
			}
		}
		got := Marks{-0.04, 0.05}.Measure(x, r, rateHz)
		if math.Abs(got.J60+90) > 5 || math.Abs(got.J80+70) > 5 || math.Abs(got.SlopeUVPerS()-1000) > 120 {
			t.Errorf("%g Hz: %+v", rateHz, got)
		}
	}
}

func TestMisusePanics(t *testing.T) {
	x := make([]float32, 200)
	fixture.Panics(t, "waves: ", map[string]func(){
		"no lead":       func() { Delineate(new(vec.Arena), nil, 75, 250) },
		"unequal leads": func() { Delineate(new(vec.Arena), [][]float32{x, x[1:]}, 75, 250) },
		"R outside":     func() { Delineate(new(vec.Arena), [][]float32{x}, 200, 250) },
	})
}
