package fit

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// simulator supplies what the databases have too little of: many leads, long runs, and conduction that changes.
var simulator = database{name: "simulated", knowledge: beatsAndRhythms}

// simulatedS holds about five episodes.
const simulatedS = 900

// simulatedRates has the range of rates of the rhythms that have a pacemaker of their own.
var simulatedRates = map[simulate.Rhythm][2]float64{
	simulate.AtrialTachycardia:      {125, 200},
	simulate.AtrialFibrillation:     {55, 150},
	simulate.AtrialFlutter:          {65, 165},
	simulate.VaryingFlutter:         {60, 120},
	simulate.VentricularTachycardia: {120, 220},
	simulate.Idioventricular:        {40, 100},
	simulate.TachycardiaUnderPacing: {120, 220},
	simulate.Torsade:                {180, 260},
}

func someEpisode(atS float64, rhythms []simulate.Rhythm, random *rand.Rand) simulate.Episode {
	episode := simulate.Episode{AtS: atS, Rhythm: rhythms[random.IntN(len(rhythms))]}
	if rates, hasOwn := simulatedRates[episode.Rhythm]; hasOwn {
		episode.BPM = between(random, rates[0], rates[1])
	}
	return episode
}

func simulatedPatient(number int, random *rand.Rand) simulate.Config {
	leadSets := [][]string{{"II"}, {"I"}, {"II", "V1"}, {"II", "V5"}, {"I", "II", "V2"}, simulate.LeadNames}
	c := simulate.Config{
		DurationS: simulatedS, RateHz: 200, Leads: leadSets[number%len(leadSets)], VaryPatient: true,
		HeartRate: simulate.Profile{{Value: between(random, 50, 100)},
			{AtS: simulatedS, Value: between(random, 50, 100)}},
		Moving: 1 + random.IntN(3), SNRdB: between(random, 0, 10), Seed: random.Uint64(),
	}
	if random.IntN(2) == 0 {
		fromS := between(random, 0, simulatedS/2)
		c.Motion = []result.Span{{StartS: fromS, EndS: fromS + simulatedS/3}}
	}
	rhythms := []simulate.Rhythm{
		simulate.SinusArrhythmia, simulate.SinusBradycardia, simulate.SinusTachycardia, simulate.AtrialPremature,
		simulate.AtrialAberrant, simulate.AtrialBigeminy, simulate.VentricularPremature, simulate.NarrowVentricular,
		simulate.Bigeminy, simulate.Trigeminy, simulate.Couplets, simulate.Fusion, simulate.BundleBranchBlock,
		simulate.IntermittentBlock, simulate.BlockedP, simulate.Block2To1, simulate.AtrialTachycardia,
		simulate.EctopicAtrial, simulate.AtrialFibrillation, simulate.VentricularTachycardia, simulate.Idioventricular,
	}
	for atS := between(random, 20, 90); atS < simulatedS; atS += between(random, 20, 90) {
		episode := someEpisode(atS, rhythms, random)
		atS += between(random, 10, 130)
		c.Rhythms = append(c.Rhythms, episode, simulate.Episode{AtS: atS, Rhythm: simulate.Sinus})
	}
	return c
}

func simulatedExample(ctx context.Context, detector detect.Model, number int) ([]example, error) {
	s := source{database: &simulator, path: fmt.Sprint("patient", number), fold: NoFold}
	config := simulatedPatient(number, randomFor(s.path))
	r, _, err := stress.Simulate(config)
	if err != nil {
		return nil, err
	}
	simulation, err := simulate.New(config)
	if err != nil {
		return nil, err
	}
	defer simulation.Close()
	r.Marks = nil
	for m := range simulation.Marks() {
		r.Marks = append(r.Marks, stress.Mark{Sample: r.At(m.AtS), Symbol: m.Symbol, Text: m.Text, IsBeat: m.IsBeat})
	}
	e, err := exampleOf(ctx, detector, s, r)
	return []example{e}, err
}
