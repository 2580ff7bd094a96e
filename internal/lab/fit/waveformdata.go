package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/lab/corpus"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// So many recordings are simulated and composed, and the simulated ones have this share of the examples.
const simulatedRecordings, composedRecordings, simulatedRecordingsShare = 600, 4000, 0.08

// flutterShare is added for the strips with atrial flutter, which are few.
const flutterShare = 0.004

func corpusOf(ctx context.Context, dataDir string, sources []source) (*corpus.Corpus, error) {
	var noises corpus.Noises
	for kind, dst := range map[string]*[][]float32{"em": &noises.Motion, "ma": &noises.Muscle, "bw": &noises.Wander} {
		noise, err := stress.LoadNoise(dataDir, kind)
		if err != nil {
			return nil, err
		}
		*dst = detect.TrackOf(noise.Leads, noise.RateHz).Leads
	}
	recordings, err := inParallel(ctx, len(sources), func(ctx context.Context, i int) ([]*corpus.Recording, error) {
		r, err := recordingOf(ctx, sources[i])
		return []*corpus.Recording{r}, err
	})
	if err != nil {
		return nil, err
	}
	var groups []corpus.Group
	flutter := corpus.Group{Share: flutterShare}
	for i, s := range sources {
		if i == 0 || s.database != sources[i-1].database {
			groups = append(groups, corpus.Group{Share: s.share})
		}
		if s.mentions("flutter") && s.knowledge != alarmVerdict {
			flutter.Recordings = append(flutter.Recordings, recordings[i])
		}
		last := &groups[len(groups)-1]
		last.Recordings = append(last.Recordings, recordings[i])
	}
	simulated, err := inParallel(ctx, simulatedRecordings, simulatedRecording)
	groups = append(groups, flutter, corpus.Group{Recordings: simulated, Share: simulatedRecordingsShare})
	return corpus.New(groups, noises, composedRecordings, randomFor("corpus")), err
}

// trackOf conditions a record as cleaning does.
func trackOf(ctx context.Context, path string) (t track.Track, err error) {
	recording, err := input.Open(path)
	if err != nil {
		return t, err
	}
	defer func() { err = errors.Join(err, recording.Close()) }()
	leads, err := recording.Leads(nil)
	if err != nil {
		return t, err
	}
	reader := recording.NewLeadReader(leads)
	return clean.Track(ctx, clean.Config{
		Source: reader, Leads: len(leads), RateHz: reader.RateHz, Samples: reader.Samples,
		Span: result.Span{EndS: recording.DurationS}, HighpassHz: condition.DefaultHighpassHz,
		MainsHz: []float64{50, 60},
	})
}

func recordingOf(ctx context.Context, s source) (*corpus.Recording, error) {
	t, err := trackOf(ctx, s.path+".hea")
	if err != nil {
		return nil, err
	}
	r := corpus.NewRecording(t, corpus.Moment{Rhythm: corpus.Organised})
	r.Labelling = corpus.Labelling{Beats: true}
	isDiagnosed := s.name == "strips" || s.name == "ludb"
	switch {
	case s.knowledge <= ventricularRhythms:
		annotated, err := stress.Load(s.path+".hea", 0, 0)
		annotate(r, annotated, s.knowledge != ventricularRhythms)
		if s.knowledge != ventricularRhythms {
			annotateAtria(r, s, annotated)
		}
		return r, err
	case s.knowledge == alarmVerdict:
		annotateAlarm(r, s)
	case s.mentions("paced", "ventricular pacing"):
		r.Labelling.Origin = corpus.Paced
	case s.verdict == allNormal || isDiagnosed && !s.mentions("pvc", "ventricular extrasystole"):
		r.Labelling.Origin = corpus.Conducted
	}
	diagnoseAtria(r, s)
	return r, nil
}

// markedRhythms has those that are not Organised. Some ventricular ones may be above or below 100 bpm.
var markedRhythms = map[string]corpus.Rhythm{
	"(VT": corpus.Tachycardia, "(VFL": corpus.Flutter, "(VF": corpus.Fibrillation, "(VFIB": corpus.Fibrillation,
	"(ASYS": corpus.Resting, "(NOISE": corpus.Unknown, "(VER": corpus.Unknown, "(HGEA": corpus.Unknown,
}

func originOf(symbol string) corpus.Origin {
	switch {
	case isAmong(symbol, "VEr"):
		return corpus.Ventricular
	case isAmong(symbol, "/f"):
		return corpus.Paced
	case isAmong(symbol, "FQ?"):
		return corpus.AnyOrigin
	}
	return corpus.Conducted
}

// annotate gives a recording the truth of its marks. Where those have the beats, runs follow from them.
func annotate(r *corpus.Recording, marked stress.Record, hasBeats bool) {
	// An annotated interval longer than this may be a stretch that nobody could read.
	const longestRR = 3 * track.Rate
	at := func(sample int) float64 { return float64(sample) / marked.RateHz * track.Rate }
	if hasBeats {
		isPaced, last := false, 0.0
		for _, m := range marked.Beats() {
			isPaced = isPaced || originOf(m.Symbol) == corpus.Paced
			r.Beats = append(r.Beats, corpus.Beat{At: at(m.Sample), Origin: originOf(m.Symbol)})
		}
		for i := range r.Moments {
			r.Moments[i].HasBeats, r.Moments[i].HasSpikes = true, !isPaced
		}
		for _, b := range append(r.Beats, corpus.Beat{At: float64(r.Len())}) {
			if b.At-last > longestRR {
				r.Doubt(last, b.At)
			}
			last = b.At
		}
		r.Labelling = corpus.Labelling{}
		r.CentreBeats()
	}
	for _, span := range marked.Fibrillation() {
		setEpisode(r, at(span[0]), at(span[1]), corpus.Flutter)
	}
	end := math.Inf(1)
	for i := len(marked.Marks) - 1; i >= 0; i-- {
		if m := marked.Marks[i]; m.Symbol == "+" {
			rhythm, isMarked := markedRhythms[strings.Trim(m.Text, " \x00")]
			if isMarked && (!hasBeats || rhythm >= corpus.Flutter) {
				setEpisode(r, at(m.Sample), end, rhythm)
			}
			end = at(m.Sample)
		}
	}
}

// setEpisode leaves the ends open, since annotators mark them by eye.
func setEpisode(r *corpus.Recording, from, to float64, rhythm corpus.Rhythm) {
	const outside, inside = 0.4 * track.Rate, 0.2 * track.Rate
	to = min(to, float64(r.Len())+inside)
	r.Doubt(from-outside, to+outside)
	r.SetRhythm(from+inside, to-inside, rhythm)
}

// annotateAlarm has a monitor's word that the heart did nothing alarming for a while, and experts' that it did
// or did not at the end.
func annotateAlarm(r *corpus.Recording, s source) {
	// An alarm comes after five minutes, or where an excerpt ends, and within judgedS of its cause.
	const alarmS, judgedS = 300, 14
	alarm := float64(min(r.Len(), alarmS*track.Rate))
	judged := alarm - judgedS*track.Rate
	r.Doubt(alarm, math.Inf(1))
	switch {
	case s.mentions("false alarm"):
		r.SetRhythm(judged, alarm, corpus.Beating)
	case s.mentions("asystole"):
		r.SetRhythm(judged, alarm, corpus.Resting)
	default:
		r.Doubt(0, alarm)
		r.Labelling.RacesAround = alarm
	}
}

// simulatedRecording has a few short episodes of any rhythm, and no noise.
func simulatedRecording(_ context.Context, number int) ([]*corpus.Recording, error) {
	const lengthS = 45
	random := randomFor(fmt.Sprint("recording", number))
	c := simulate.Config{
		DurationS: lengthS, RateHz: 250 * float64(1+random.IntN(2)), VaryPatient: true, Seed: random.Uint64(),
		HeartRate: simulate.Profile{{Value: 45 + 120*math.Pow(random.Float64(), 2)}},
		STShiftUV: simulate.Profile{{Value: 120 * random.NormFloat64()}},
	}
	for _, lead := range random.Perm(len(simulate.LeadNames))[:4] {
		c.Leads = append(c.Leads, simulate.LeadNames[lead])
	}
	for atS := 0.0; atS < lengthS; atS += between(random, 3, 22) {
		c.Rhythms = append(c.Rhythms, someEpisode(atS, simulate.Rhythms(), random))
	}
	_, truth, err := stress.Simulate(c)
	if err != nil {
		return nil, err
	}
	simulation, err := simulate.New(c)
	if err != nil {
		return nil, err
	}
	defer simulation.Close()
	known := corpus.Moment{Rhythm: corpus.Organised, HasBeats: true, HasSpikes: true, HasPWaves: true}
	r := corpus.NewRecording(detect.TrackOf(truth.Leads, c.RateHz), known)
	copyBeatsAndAtria(r, simulation)
	for atS := range simulation.SpikesS() {
		r.Spikes = append(r.Spikes, atS*track.Rate)
	}
	slices.Sort(r.Spikes)
	r.CentreBeats()
	for _, span := range simulation.Oscillations() {
		r.SetRhythm(span.StartS*track.Rate, span.EndS*track.Rate, corpus.Fibrillation)
	}
	return []*corpus.Recording{r}, nil
}
