package describe

import (
	"math"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/store"
)

const rateHz, lengthS = 250, 180

// described has the beats of a simulated heart by their true symbol, each symbol being one class.
type described map[string][]store.Detection

// describe takes a noise-free heart that changes to a rhythm after a minute. spoil may change a chunk
// before it is measured.
func describe(t *testing.T, rhythm simulate.Rhythm, spoil func(*store.Chunk, Signal)) described {
	t.Helper()
	heart := fixture.Must(simulate.New(simulate.Config{
		DurationS: lengthS, RateHz: rateHz, Leads: []string{"II", "V1"}, HeartRate: simulate.Profile{{Value: 70}},
		STShiftUV: simulate.Profile{{Value: -200}}, Rhythms: []simulate.Episode{{AtS: 60, Rhythm: rhythm}}, Seed: 1,
	}))
	defer heart.Close()
	found := described{}
	comparer := NewComparer(rateHz, func(chunk *store.Chunk) error {
		for _, beat := range chunk.Beats {
			symbol := string(rune(beat.Class))
			found[symbol] = append(found[symbol], store.Detection{})
			beat.CopyTo(&found[symbol][len(found[symbol])-1])
		}
		return nil
	})
	var measurer Measurer
	for minute := range int64(lengthS / 60) {
		chunk := chunkOf(heart, minute)
		signal := Signal{Samples: chunk.Samples.Widen(base.Samples(MarginS, rateHz)), RateHz: rateHz}
		signal.Samples = signal.Samples.Within(base.Between(0, heart.Samples()))
		for lead := range heart.Leads {
			x := make([]float64, signal.Samples.Len())
			heart.Read(x, lead, signal.Samples.Start, true)
			signal.LeadsUV = append(signal.LeadsUV, make([]float32, len(x)))
			for i := range x {
				signal.LeadsUV[lead][i] = float32(x[i])
			}
		}
		if spoil != nil {
			spoil(chunk, signal)
		}
		measurer.Measure(chunk, signal)
		if err := comparer.Add(chunk); err != nil {
			t.Fatal(err)
		}
	}
	if err := comparer.Flush(); err != nil {
		t.Fatal(err)
	}
	return found
}

func chunkOf(heart *simulate.Simulation, minute int64) *store.Chunk {
	chunk := &store.Chunk{Samples: base.Between(minute*60*rateHz, (minute+1)*60*rateHz)}
	for row := range store.ChunkWindows * len(heart.Leads) {
		index := minute*store.ChunkWindows + int64(row/len(heart.Leads))
		chunk.Windows = append(chunk.Windows,
			result.Window{Index: index, Lead: row % len(heart.Leads), Quality: result.Good, ResidualRMSUV: 10})
	}
	lastS := math.NaN()
	for beat := range heart.Beats() {
		if at := base.Samples(beat.AtS, rateHz); at >= chunk.Samples.Start && at < chunk.Samples.End {
			chunk.Beats = append(chunk.Beats, store.Detection{Beat: result.Beat{
				Sample: at, RRMs: float32(1000 * (beat.AtS - lastS)), Class: int(beat.Symbol[0]), Label: result.Normal,
			}})
		}
		lastS = beat.AtS
	}
	return chunk
}

// want checks the median of a field over the beats of one symbol in the last minute.
func (d described) want(t *testing.T, symbol, what string, field func(store.Detection) float32, low, high float32) {
	t.Helper()
	var values []float32
	for _, beat := range d[symbol] {
		if beat.Sample > (lengthS-60)*rateHz {
			values = append(values, field(beat))
		}
	}
	if median := vec.Median(values); len(values) == 0 || !(median >= low && median <= high) {
		t.Errorf("%s of %d %s beats is %g, want %g to %g", what, len(values), symbol, median, low, high)
	}
}

func likeness(d store.Detection) float32  { return d.Shape.Likeness }
func normality(d store.Detection) float32 { return d.Shape.Normality }
func pLikeness(d store.Detection) float32 { return d.Shape.PLikeness }
func coherence(d store.Detection) float32 { return d.Shape.PCoherence }
func spike(d store.Detection) float32     { return d.Shape.Spike }

func TestNormalAndVentricularBeatsInBigeminy(t *testing.T) {
	d := describe(t, simulate.Bigeminy, nil)
	d.want(t, "N", "normality", normality, 1, 1)
	d.want(t, "N", "likeness", likeness, 0.98, 1)
	d.want(t, "N", "P likeness", pLikeness, 0.9, 1)
	d.want(t, "N", "QRS length", func(d store.Detection) float32 { return d.QRSEndMs - d.QRSOnsetMs }, 70, 110)
	d.want(t, "N", "ST level", func(d store.Detection) float32 { return d.STUV[0] }, -250, -80)
	d.want(t, "V", "normality", normality, 0, 0)
	d.want(t, "V", "likeness", likeness, -1, 0.8)
	d.want(t, "V", "own likeness", func(d store.Detection) float32 { return d.Shape.ClassLikeness }, 0.95, 1)
	d.want(t, "V", "added width", func(d store.Detection) float32 {
		return d.Shape.Outline.WidthS - d.Shape.NormalOutline.WidthS
	}, 0.02, 0.12)
	d.want(t, "N", "spike", spike, 0, 0.1)
	d.want(t, "V", "spike", spike, 0, 0.1)
}

func TestAWideShapeAfterTheSamePWaveIsNormalAndATachycardiaIsNot(t *testing.T) {
	d := describe(t, simulate.IntermittentBlock, nil)
	blocked := "R"
	if len(d["L"]) > 0 {
		blocked = "L"
	}
	d.want(t, blocked, "normality", normality, 0.5, 1)
	d.want(t, blocked, "class P likeness", func(d store.Detection) float32 { return d.Shape.ClassPLikeness }, 0.8, 1)
	describe(t, simulate.VentricularTachycardia, nil).want(t, "V", "normality", normality, 0, 0)
}

func TestPWavesAgreeInSinusRhythmAlone(t *testing.T) {
	describe(t, simulate.SinusArrhythmia, nil).want(t, "N", "coherence", coherence, 0.8, 1)
	describe(t, simulate.AtrialFibrillation, nil).want(t, "N", "coherence", coherence, 0, 0.3)
	describe(t, simulate.AtrialBigeminy, nil).want(t, "A", "P likeness", pLikeness, -1, 0.7)
}

func TestABlockedPWaveIsFoundHalfway(t *testing.T) {
	blocked := func(d store.Detection) float32 { return d.Shape.BlockedP }
	d := describe(t, simulate.Block2To1, nil)
	d.want(t, "N", "blocked P", blocked, 0.85, 1)
	d.want(t, "N", "its place", func(d store.Detection) float32 { return 1000 * d.Shape.BlockedPS / d.RRMs },
		0.46, 0.54)
	describe(t, simulate.SinusBradycardia, nil).want(t, "N", "blocked P", blocked, 0, 0.5)
}

func TestPacedBeatsHaveASpike(t *testing.T) {
	describe(t, simulate.Paced, nil).want(t, "/", "spike", spike, 0.8, 1)
}

func TestANoisyLeadDoesNotCount(t *testing.T) {
	d := describe(t, simulate.Sinus, func(chunk *store.Chunk, signal Signal) {
		if chunk.Samples.End < lengthS*rateHz {
			return
		}
		for i := range signal.LeadsUV[1] {
			signal.LeadsUV[1][i] += float32(2000 * math.Sin(2*math.Pi*7*float64(i)/rateHz))
		}
		for i := 1; i < len(chunk.Windows); i += 2 {
			chunk.Windows[i].Quality, chunk.Windows[i].ResidualRMSUV = result.Poor, 1400
		}
	})
	d.want(t, "N", "likeness", likeness, 0.97, 1)
	if last := d["N"][len(d["N"])-2]; !vec.IsNaN(last.STUV[1]) {
		t.Errorf("a poor lead has the ST level %g", last.STUV[1])
	}
}
