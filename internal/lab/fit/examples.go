package fit

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/store"
)

// example is a recording's beats as the product detects and describes them, with their truth.
type example struct {
	source
	beats  []labels.Beat
	truths []truth
}

// observer is the default method, shown its own detections.
type observer struct {
	trial
	detected func(*store.Chunk) error
}

func (o observer) Detected(chunk *store.Chunk) error { return o.detected(chunk) }

func exampleOf(ctx context.Context, detector detect.Model, s source, r stress.Record) (example, error) {
	e := example{source: s}
	recording, err := holter.FromSamples(r.Leads, r.Names, r.RateHz)
	if err != nil {
		return e, fmt.Errorf("%s: %w", s.path, err)
	}
	defer recording.Close()
	var samples []int
	// A model with no nets spares the labelling, for which there may be no weights yet.
	unlabelled := trial{model: new(labels.Model), detector: detector}
	method := observer{trial: unlabelled, detected: func(chunk *store.Chunk) error {
		e.beats = labels.AppendBeats(e.beats, chunk, r.RateHz)
		for _, beat := range chunk.Beats {
			samples = append(samples, int(beat.Sample))
		}
		return nil
	}}
	if _, err := recording.Clean(ctx, holter.Options{Method: method, Jobs: 1}, nil); err != nil {
		return e, fmt.Errorf("%s: %w", s.path, err)
	}
	e.truths = truthsOf(s, r, samples)
	e.blurWaveform(randomFor(fmt.Sprint(s.name, s.record(), samples)))
	return e, nil
}

// blurWaveform makes the waveform net, which was fitted to this patient, as unsure as it is of a new one: it errs
// a class at a time. Some examples lose its odds, as stored results of schema 2 lack them.
func (e example) blurWaveform(random *rand.Rand) {
	const missingChance, classDeviation = 0.2, 1.2
	isMissing := random.Float64() < missingChance
	var errors [beats.MaxClassID + 1]float32
	for class := range errors {
		errors[class] = float32(classDeviation * random.NormFloat64())
	}
	prematureError := float32(classDeviation * random.NormFloat64())
	for i := range e.beats {
		b := &e.beats[i]
		b.Waveform.Ventricular += errors[b.Class]
		b.Waveform.Premature += prematureError
		if isMissing {
			b.Waveform = store.Waveform{}
		}
	}
}

// randomFor returns a generator that depends on a name alone, and not on the order of the work.
func randomFor(name string) *rand.Rand {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return rand.New(rand.NewPCG(hash.Sum64(), 0))
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// noises has electrode motion and muscle noise.
type noises [2]stress.Noise

// examplesOf returns a record as it is, and as other leads, other hearts and noise would have made it.
func (n noises) examplesOf(ctx context.Context, detector detect.Model, s source) (examples []example, err error) {
	r, err := stress.Load(s.path+".hea", 0, 0)
	if err != nil {
		return nil, err
	}
	random := randomFor(s.name + s.record())
	variants := []stress.Record{r}
	switch s.knowledge {
	case beatsAndRhythms, beatsAlone:
		variants = append(variants,
			stretched(oneLead(r, 0), random),
			stretched(oneLead(r, between(random, math.Pi/4, 3*math.Pi/4)), random),
			n.inAllLeads(r, random),
			n.inOneLead(stretched(r, random), random),
			withBranchBlock(oneLead(r, between(random, 0, math.Pi)), random),
		)
	case ventricularRhythms:
		variants = append(variants, oneLead(r, between(random, 0, math.Pi)))
	case oneVerdict:
		variants = append(variants, n.inAllLeads(stretched(r, random), random))
	}
	for _, variant := range variants {
		e, err := exampleOf(ctx, detector, s, variant)
		if err != nil {
			return nil, err
		}
		if len(e.beats) > 0 {
			examples = append(examples, e)
		}
	}
	return examples, nil
}

// oneLead returns the lead that lies at an angle from the first toward the last.
func oneLead(r stress.Record, radians float64) stress.Record {
	x := make([]float32, r.Len())
	vec.Scale(x, float32(math.Cos(radians)), r.Leads[0])
	vec.AddScaled(x, float32(math.Sin(radians)), r.Leads[len(r.Leads)-1])
	r.Leads, r.Names = [][]float32{x}, r.Names[:1]
	return r
}

// stretched plays a record up to a fifth faster or slower.
func stretched(r stress.Record, random *rand.Rand) stress.Record {
	r.RateHz = math.Round(r.RateHz * between(random, 0.85, 1.2))
	return r
}

// burstsOf masks about half of a record, in bursts of irregular length.
func burstsOf(r stress.Record, random *rand.Rand) []float32 {
	const shortestS, longestS = 3, 60
	isOn, untilS := false, 0.0
	return r.Mask(func(atS float64) bool {
		if atS >= untilS {
			isOn, untilS = !isOn, atS+between(random, shortestS, longestS)
		}
		return isOn
	})
}

// pick takes motion three times in four, since it is what looks like a beat.
func (n noises) pick(random *rand.Rand) stress.Noise { return n[random.IntN(4)/3] }

const noiseSeeds = 1000

func (n noises) inAllLeads(r stress.Record, random *rand.Rand) stress.Record {
	const lowestSNRdB, highestSNRdB = -3, 6
	snrDB := between(random, lowestSNRdB, highestSNRdB)
	return r.MixEach(n.pick(random), burstsOf(r, random), snrDB, random.IntN(noiseSeeds))
}

func (n noises) inOneLead(r stress.Record, random *rand.Rand) stress.Record {
	const lowestSNRdB, highestSNRdB = -15, 0
	snrDB := between(random, lowestSNRdB, highestSNRdB)
	noisy := r.MixEach(n.pick(random), burstsOf(r, random), snrDB, random.IntN(noiseSeeds))
	copyOf, lead := r.Clone(), random.IntN(len(r.Leads))
	copyOf.Leads[lead] = noisy.Leads[lead]
	return copyOf
}
