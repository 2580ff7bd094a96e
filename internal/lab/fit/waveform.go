package fit

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/corpus"
	"github.com/holter-ica/holter/internal/net"
)

// WaveformSteps is the length of a whole fit of the waveform net, and ResumedSteps that of a resumed one.
const WaveformSteps, ResumedSteps = 60_000, 5_000

// Waveform fits the net that reads the samples. Equal data give equal weights on one kind of processor.
func Waveform(ctx context.Context, c Config) (*waveform.Model, error) {
	sources, err := findSources(c.DataDir)
	if err != nil {
		return nil, err
	}
	sources = slices.DeleteFunc(sources, func(s source) bool { return s.fold == c.LeaveOut })
	if !slices.ContainsFunc(sources, func(s source) bool { return s.knowledge == beatsAndRhythms }) {
		return nil, fmt.Errorf("%s: fitting needs at least PhysioNet's mitdb and nstdb, "+
			"each in a folder of that name; download them", c.DataDir)
	}
	c.Note(fmt.Sprintf("reading %d records, and making up more", len(sources)))
	examples, err := corpusOf(ctx, c.DataDir, sources)
	if err != nil {
		return nil, err
	}
	model, rate, steps := untrainedWaveform(), float32(waveformRate), WaveformSteps
	if c.Resume {
		for i, layer := range c.Detector.Net.Net.Layers {
			copy(model.Net.Layers[i].Weights, layer.Weights)
		}
		examples.Label(model)
		rate, steps = resumedRate, ResumedSteps
	}
	err = trainWaveform(ctx, model, examples, rate, cmp.Or(c.Steps, steps), c.Note)
	model.Credit = creditOf(sources, noiseCredit)
	return model, err
}

// lossWeights make up for how few frames have a beat, and for how alike those of a rhythm are.
var lossWeights = [waveform.Outputs]float32{
	waveform.Beat: 4, waveform.Offset: 8, waveform.Ventricular: 3.5, waveform.Paced: 2, waveform.Racing: 1.3,
	waveform.Fibrillating: 0.3, waveform.Asystole: 0.8, waveform.Spike: 1.5,
	waveform.PWave: 0.7, waveform.Premature: 1.5, waveform.PacedAtria: 1, waveform.FastAtria: 0.4,
	waveform.Fluttering: 0.5, waveform.Dropped: 0.4, waveform.HighGrade: 0.15, waveform.Dissociated: 0.2,
}

const (
	// A step has so many shards of so many examples. They run at once, and their number does not depend on the cores.
	shards, shardExamples = 4, 6
	// The rate rises over the first steps, and then falls to 0 in a straight line.
	waveformRate, waveformRisingShare, waveformDecay = 5e-3, 0.02, 0.03
	// A resumed fit learns new examples, and moves too little to change its verdict on most others.
	resumedRate = 2e-4
	// The net labels what nobody has marked after every so much of the fit, and reports its losses as often.
	labellingShare = 0.1
)

// shard is the part of each step that one goroutine takes.
type shard struct {
	gradient *net.Gradient
	random   *rand.Rand
	losses   [waveform.Outputs]float32
}

func (s *shard) addExample(examples *corpus.Corpus) {
	pass, scratch := s.gradient.Begin()
	example := examples.Draw(scratch, s.random)
	outputs := waveform.Forward(pass, scratch, example.Track)
	for output, weights := range example.Known {
		vec.Scale(weights, lossWeights[output], weights)
		addLoss := net.AddLogisticLoss
		if waveform.Output(output) == waveform.Offset {
			addLoss = net.AddSquareLoss
		}
		s.losses[output] += addLoss(outputs, output, example.Values[output], weights)
	}
	s.gradient.Finish()
}

func untrainedWaveform() *waveform.Model {
	return &waveform.Model{Net: net.New(waveform.Shapes(), randomFor("waveform"))}
}

func trainWaveform(
	ctx context.Context, model *waveform.Model, examples *corpus.Corpus, rate float32, steps int, note func(string),
) error {
	trainer := net.NewTrainer(&model.Net)
	trainer.Orthogonal = true
	var all [shards]shard
	for i := range all {
		all[i] = shard{gradient: trainer.NewGradient(), random: randomFor(fmt.Sprint("shard", i))}
	}
	period := max(1, int(labellingShare*float64(steps)))
	for step := 1; step <= steps && ctx.Err() == nil; step++ {
		var working sync.WaitGroup
		for i := range all {
			working.Go(func() {
				for range shardExamples {
					all[i].addExample(examples)
				}
			})
		}
		working.Wait()
		done := float32(step) / float32(steps)
		trainer.Step(rate*min(done/waveformRisingShare, 1-done), waveformDecay)
		if step%period == 0 {
			losses := all[0].losses[:]
			vec.Scale(losses, 1/float32(period*shardExamples), losses)
			note(fmt.Sprintf("step %d of %d, losses %.2f", step, steps, losses))
			clear(losses)
			examples.Label(model)
		}
	}
	return ctx.Err()
}
