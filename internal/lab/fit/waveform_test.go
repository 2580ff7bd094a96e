package fit

import (
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/corpus"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/stress"
)

func TestAShortFitFindsTheBeatsOfNewPatientsOnAnyNumberOfCores(t *testing.T) {
	recordings := fixture.Must(inParallel(t.Context(), 16, simulatedRecording))
	random, hiss := randomFor("noise"), [][]float32{make([]float32, 60*track.Rate)}
	for i := range hiss[0] {
		hiss[0][i] = float32(random.NormFloat64())
	}
	// A fit labels its recordings, so each needs its own.
	train := func(patients, steps int) *waveform.Model {
		own := fixture.Must(inParallel(t.Context(), patients, simulatedRecording))
		noises := corpus.Noises{Motion: hiss, Muscle: hiss, Wander: hiss}
		examples := corpus.New([]corpus.Group{{Recordings: own, Share: 0.1}}, noises, 60, randomFor("corpus"))
		model := untrainedWaveform()
		return fixture.Must(model, trainWaveform(t.Context(), model, examples, waveformRate, steps, func(string) {}))
	}
	model := train(12, 200)
	var beats, found, matched float64
	for _, r := range recordings[12:] {
		var marks []stress.Mark
		for _, b := range r.Beats {
			marks = append(marks, stress.Mark{Sample: int(b.At)})
		}
		var samples []int
		odds := model.Read(new(vec.Arena), r.Track)
		for frame := range odds.Peaks(waveform.Beat, 0) {
			samples = append(samples, int(odds.BeatAt(frame)))
		}
		pairs := slices.DeleteFunc(stress.Match(marks, samples, track.Rate), func(pair int) bool { return pair < 0 })
		beats, found, matched = beats+float64(len(marks)), found+float64(len(samples)), matched+float64(len(pairs))
	}
	if matched < 0.8*max(beats, found) {
		t.Errorf("of %g beats %g are found, among %g", beats, matched, found)
	}
	onAll := train(4, 5)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if !reflect.DeepEqual(onAll, train(4, 5)) {
		t.Error("one core gives other weights")
	}
}

// rhythmsBySecond has a letter for the middle of each second, which is a capital if its beats are known.
func rhythmsBySecond(r *corpus.Recording) (text string) {
	for frame := waveform.FrameRate / 2; frame < len(r.Moments); frame += waveform.FrameRate {
		letters := "?obrtlf"
		if r.Moments[frame].HasBeats {
			letters = "?OBRTLF"
		}
		text += string(letters[r.Moments[frame].Rhythm])
	}
	return text
}

func blankRecording(seconds int) *corpus.Recording {
	t := track.Track{Leads: vec.ResizeRows(nil, 1, seconds*track.Rate)}
	return corpus.NewRecording(t, corpus.Moment{Rhythm: corpus.Organised})
}

func TestRhythmMarksAndAlarmsBecomeTheTruthOfTheirTime(t *testing.T) {
	marked := stress.Record{RateHz: 1, Leads: [][]float32{make([]float32, 16)}, Marks: []stress.Mark{
		{Sample: 2, Symbol: "+", Text: "(VT\x00"}, {Sample: 4, Symbol: "+", Text: "(NOISE"},
		{Sample: 6, Symbol: "+", Text: "(VF"}, {Sample: 8, Symbol: "+", Text: "(N"},
		{Sample: 10, Symbol: "["}, {Sample: 12, Symbol: "]"}, {Sample: 14, Symbol: "+", Text: "(ASYS"},
	}}
	r := blankRecording(16)
	if annotate(r, marked, false); rhythmsBySecond(r) != "oott??FFoolloorr" {
		t.Error(rhythmsBySecond(r))
	}
	for findings, want := range map[string]string{
		"asystole false alarm":               "oobbbbbbbbbbbbbb",
		"asystole true alarm":                "oorrrrrrrrrrrrrr",
		"ventricular_tachycardia true alarm": "????????????????",
	} {
		r := blankRecording(16)
		if annotateAlarm(r, source{findings: findings}); rhythmsBySecond(r) != want {
			t.Errorf("%s: %s", findings, rhythmsBySecond(r))
		}
	}
}
