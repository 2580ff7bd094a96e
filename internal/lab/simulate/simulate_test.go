package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
)

const testRateHz = 500

func start(t *testing.T, c Config) *Simulation {
	t.Helper()
	s, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// minutes is two minutes of leads II and V1 at 70 bpm.
func minutes(episodes ...Episode) Config {
	return Config{
		DurationS: 120, RateHz: testRateHz, Leads: []string{"II", "V1"}, HeartRate: Profile{{0, 70}},
		Rhythms: episodes, Seed: 1,
	}
}

func truthBetween(s *Simulation, position int, fromS, toS float64) []float64 {
	x := make([]float64, int((toS-fromS)*s.RateHz))
	s.Read(x, position, int64(fromS*s.RateHz), true)
	return x
}

func TestEachRhythmHasItsPatternAndRate(t *testing.T) {
	want := map[Rhythm]struct {
		symbols string
		bpm     float64
	}{
		Sinus: {`\(N N+`, 70}, SinusArrhythmia: {`\(N N+`, 70}, SinusBradycardia: {`\(SBR N+`, 40},
		SinusTachycardia: {`\(N N+`, 130}, SinusArrest: {`\(ASYS `, 0},
		AtrialPremature: {`\(N (N+A){5,}N*`, 72}, AtrialAberrant: {`\(N (N+a){5,}N*`, 73},
		AtrialBigeminy: {`\(AB (NA)+N?`, 80}, AtrialTachycardia: {`\(SVTA A+`, 160},
		EctopicAtrial: {`\(EAR A+`, 62}, AtrialFibrillation: {`\(AFIB (N+R+){3,}N*`, 100},
		VentricularPremature: {`\(N (N+V){5,}N*`, 70}, NarrowVentricular: {`\(N (N+V){5,}N*`, 70},
		Bigeminy: {`\(B (NV)+N?`, 70}, Trigeminy: {`\(T (NNV)+N?N?`, 70}, Couplets: {`\(N (N+VV){5,}N*`, 70},
		Fusion: {`\(N [NV]+(F[NV]+){4,}F?`, 70}, VentricularTachycardia: {`\(VT V+`, 170},
		Idioventricular: {`\(IVR V+`, 55}, BundleBranchBlock: {`\(N L+`, 70},
		IntermittentBlock: {`\(N L*(N+L+){3,}N*`, 70}, BlockedP: {`\(N (N+x){5,}N*`, 61},
		Block2To1: {`\(BII (Nx)+N?`, 35}, Paced: {`\(P /+`, 70}, PacedFusion: {`\(P .*/.*f.*N.*`, 71},
		NoCapture: {`\(P \^+`, 0}, PacedUnipolar: {`\(P /+`, 70}, PacedAtrial: {`\(P N+`, 70},
		PacedDual: {`\(P /+`, 70}, PacedBiventricular: {`\(P /+`, 70}, PacedTracking: {`\(P /+`, 70},
		Torsade: {`\(VT V+`, 220}, TachycardiaUnderPacing: {`\(VT (V{1,4}\^)+V*`, 170},
		VentricularFlutter: {`\(VFL `, 0}, VentricularFibrillation: {`\(VF `, 0},
		FibrillationUnderPacing: {`\(VF \^+`, 0},
		AtrialBlocked:           {`\(N (N+x){5,}N*`, 63}, AtrialFlutter: {`\(AFL N+`, 140},
		VaryingFlutter: {`\(AFL N+`, 90},
		LongPR:         {`\(BI N+`, 70}, Wenckebach: {`\(BII (NNNx)+N{0,3}`, 52.5},
		HighGradeBlock: {`\(BII (Nxx)+N?x?`, 23},
		CompleteBlock:  {`\(B3 (x{1,2}j)+x{0,2}`, 38},
	}
	for _, rhythm := range Rhythms() {
		c := minutes(Episode{Rhythm: rhythm})
		c.DurationS = 1200
		s := start(t, c)
		var symbols strings.Builder
		for m := range s.Marks() {
			if m.Text != "" {
				m.Symbol = m.Text + " "
			}
			symbols.WriteString(m.Symbol)
		}
		if !regexp.MustCompile("^" + want[rhythm].symbols + "$").MatchString(symbols.String()) {
			t.Errorf("%s has the marks %s", rhythm, &symbols)
		}
		bpm := float64(len(slices.Collect(s.Beats()))) * 60 / c.DurationS
		if math.Abs(bpm-want[rhythm].bpm) > 2 {
			t.Errorf("%s runs at %g bpm, want %g", rhythm, bpm, want[rhythm].bpm)
		}
	}
}

func TestTachycardiaIsAbruptUnlessItIsSinus(t *testing.T) {
	for rhythm, isAbrupt := range map[Rhythm]bool{AtrialTachycardia: true, SinusTachycardia: false} {
		beats := slices.Collect(start(t, minutes(Episode{30, rhythm, 170}, Episode{90, Sinus, 0})).Beats())
		var ratios []float64
		for i := 2; i < len(beats); i++ {
			ratios = append(ratios, (beats[i].AtS-beats[i-1].AtS)/(beats[i-1].AtS-beats[i-2].AtS))
		}
		if (slices.Min(ratios) < 0.7) != isAbrupt || (slices.Max(ratios) > 1.4) != isAbrupt {
			t.Errorf("%s: successive intervals differ by %.2f to %.2f", rhythm, slices.Min(ratios), slices.Max(ratios))
		}
	}
}

func TestWavesAreWhereTheMarksSay(t *testing.T) {
	s := start(t, minutes(
		Episode{10, Block2To1, 0}, Episode{30, SinusArrest, 0}, Episode{40, NoCapture, 0},
		Episode{50, AtrialFibrillation, 30},
	))
	if x := truthBetween(s, 0, 31, 39); slices.Min(x) != 0 || slices.Max(x) != 0 {
		t.Error("the arrest has waves")
	}
	var beatS float64
	for m := range s.Marks() {
		x := truthBetween(s, 0, m.AtS-0.004, m.AtS+0.006)
		lowUV, highUV := slices.Min(x), slices.Max(x)
		// The P wave, the spike and the R wave in lead II.
		wrong := map[string]bool{"x": highUV < 100 || highUV > 150, "^": lowUV > -400, "N": highUV < 1000}
		if wrong[m.Symbol] {
			t.Errorf("%s at %.2f s spans %g to %g µV", m.Symbol, m.AtS, lowUV, highUV)
		}
		if m.IsBeat && beatS > 50 && m.AtS-beatS > 1.5 && slices.Min(truthBetween(s, 1, beatS+0.7, m.AtS-0.3)) > -15 {
			t.Errorf("no f waves before %.2f s", m.AtS)
		}
		if m.IsBeat {
			beatS = m.AtS
		}
	}
}

// Rhythms that follow each other in any order, in any patient, give marks in order, and the same samples
// however they are read.
func TestAnyTimelineCanBeReadInAnyOrder(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		c := minutes()
		c.Seed = seed
		c.VaryPatient = true
		c.RateHz = 128
		c.EctopicShare = 0.1
		for atS := 0.0; atS < c.DurationS; atS += 0.1 + 4*random.Float64() {
			rhythm := Rhythms()[random.IntN(len(Rhythms()))]
			c.Rhythms = append(c.Rhythms, Episode{atS, rhythm, float64(random.IntN(2) * (30 + random.IntN(200)))})
		}
		s := start(t, c)
		var lastS, beatS float64
		for m := range s.Marks() {
			if m.AtS < lastS || m.AtS >= c.DurationS || (m.IsBeat && m.AtS-beatS < 0.15) {
				t.Fatalf("seed %d: %+v follows a mark at %g s and a beat at %g s", seed, m, lastS, beatS)
			}
			lastS = m.AtS
			if m.IsBeat {
				beatS = m.AtS
			}
		}
		whole := truthBetween(s, 0, 0, c.DurationS)
		for _, second := range random.Perm(int(c.DurationS)) {
			part := truthBetween(s, 0, float64(second), float64(second+1))
			if !slices.Equal(part, whole[second*len(part):][:len(part)]) {
				t.Fatalf("seed %d: second %d differs when read alone", seed, second)
			}
		}
	}
}

func TestTheSeedVariesThePatientOnlyIfAsked(t *testing.T) {
	for _, vary := range []bool{false, true} {
		var peaksUV []float64
		for seed := range uint64(10) {
			c := minutes()
			c.Seed = seed
			c.VaryPatient = vary
			peaksUV = append(peaksUV, slices.Max(truthBetween(start(t, c), 0, 0, 1)))
		}
		if spreadUV := slices.Max(peaksUV) - slices.Min(peaksUV); (spreadUV > 500) != vary {
			t.Errorf("VaryPatient is %t and the R waves are %v µV", vary, peaksUV)
		}
	}
}

func TestLimbLeadsObeyEinthovensLawInMotion(t *testing.T) {
	c := minutes()
	c.Leads = []string{"I", "II", "III"}
	c.Moving = 3
	c.Motion = []result.Span{{EndS: 10}}
	s := start(t, c)
	var leads [3][10 * testRateHz]float64
	for k := range leads {
		s.Read(leads[k][:], k, 0, false)
	}
	if slices.Equal(leads[0][:], truthBetween(s, 0, 0, 10)) {
		t.Fatal("there is no noise")
	}
	for i := range leads[0] {
		if math.Abs(leads[0][i]+leads[2][i]-leads[1][i]) > 1 {
			t.Fatalf("I + III is not II at sample %d", i)
		}
	}
}

func TestBadTimelinesAreRefused(t *testing.T) {
	for _, episodes := range [][]Episode{
		{{0, "flatter", 0}}, {{5, Sinus, 0}, {5, Paced, 0}}, {{-1, Sinus, 0}}, {{0, Paced, 400}},
		{{0, Paced, math.NaN()}},
	} {
		_, err := New(minutes(episodes...))
		if !strings.HasPrefix(fmt.Sprint(err), "--rhythm") {
			t.Errorf("%v gives %v", episodes, err)
		}
	}
}
