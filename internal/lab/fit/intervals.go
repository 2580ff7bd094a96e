package fit

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/wfdb"
)

// intervalDatabases have annotations of whole days, of which no signal is needed. Their patients are
// in no other database, and are never scored.
var intervalDatabases = []struct {
	folder string
	rateHz float64
	// beatsIn is the extension of the file with the beats. Those of afdb have no labels.
	beatsIn string
}{{"ltafdb", 128, ".atr"}, {"afdb", 250, ".qrs"}}

// annotatedDay is a record with only its beats' times and truths.
type annotatedDay struct {
	name   string
	atS    []float64
	truths []truth
}

func readMarks(file string) (marks []stress.Mark, err error) {
	in, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	for reader := wfdb.NewAnnotationReader(in); ; {
		a, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return marks, nil
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w; download it again", file, err)
		}
		marks = append(marks, stress.Mark{Sample: int(a.Tick), Symbol: a.Symbol(), Text: a.Text, IsBeat: a.IsBeat()})
	}
}

func readDays(dataDir string) (days []annotatedDay, err error) {
	for _, d := range intervalDatabases {
		records := recordsIn(filepath.Join(dataDir, d.folder))
		records = append(records, recordsIn(filepath.Join(dataDir, "intervals", d.folder))...)
		for _, record := range records {
			if !exists(record+".atr") || !exists(record+d.beatsIn) {
				continue
			}
			day, err := readDay(record, d.beatsIn, d.rateHz)
			if err != nil {
				return nil, err
			}
			days = append(days, day)
		}
	}
	return days, nil
}

func readDay(record, beatsIn string, rateHz float64) (annotatedDay, error) {
	day := annotatedDay{name: filepath.Base(record)}
	rhythmMarks, err := readMarks(record + ".atr")
	if err != nil {
		return day, err
	}
	marks, err := readMarks(record + beatsIn)
	if err != nil {
		return day, err
	}
	beats := stress.Record{Marks: marks}.Beats()
	samples := make([]int, len(beats))
	for i, beat := range beats {
		samples[i] = beat.Sample
	}
	for i, rhythm := range rhythmsAt(rhythmMarks, samples) {
		t := truthOfBeat(beats[i].Symbol, rhythm)
		if beatsIn != ".atr" {
			t.supraventricular = unknown
		}
		day.atS, day.truths = append(day.atS, float64(samples[i])/rateHz), append(day.truths, t)
	}
	return day, nil
}

// The rows of the targets.
const (
	supraventricularRow = iota
	fibrillationRow
)

// fibrillationWeight is low since the beats of an episode say nearly the same, and would drown the ectopic ones.
const fibrillationWeight = 0.3

// trainingSeries cuts a day into pieces as long as those that are labelled at once, and a few as short
// as a hand-held strip.
func (d annotatedDay) trainingSeries() (all []*series) {
	const longBeats, shortestBeats, shortBeats, stripsPerPiece = 2400, 20, 70, 3
	random := randomFor(d.name)
	var features labels.Features
	add := func(from, to int) {
		beats, truths, ventricular := d.perturbed(from, min(to, len(d.atS)), random)
		if len(beats) >= shortestBeats {
			s := new(series)
			features.Reset(beats)
			s.input = cloneRows(features.Intervals(ventricular))
			s.setTargets(truths,
				func(t truth) float32 { return t.supraventricular }, func(t truth) float32 { return t.fibrillation })
			vec.Scale(s.weight[fibrillationRow], fibrillationWeight, s.weight[fibrillationRow])
			all = append(all, s)
		}
	}
	for from := 0; from < len(d.atS); from += longBeats {
		add(from, from+longBeats)
		for range stripsPerPiece {
			start := from + random.IntN(longBeats)
			add(start, start+shortestBeats+random.IntN(shortBeats-shortestBeats))
		}
	}
	// A day with few ectopic beats teaches as much by each as one with many.
	balance(all, supraventricularRow, 1000)
	return all
}

// perturbed returns some of a day's beats at another rate, with the mistakes that detection and the
// ventricular nets make.
func (d annotatedDay) perturbed(from, to int, random *rand.Rand,
) (beats []labels.Beat, truths []truth, ventricular []float32) {
	const (
		mostMistakes, jitterS = 0.01, 0.002
		// An annotated interval longer than longestRRS is a stretch that nobody could read.
		longestRRS = 4
	)
	stretch := math.Exp(between(random, -0.2, 0.2))
	mistakes := mostMistakes * math.Pow(random.Float64(), 4)
	lastS := math.NaN()
	add := func(atS float64, t truth, isVentricular bool) {
		rrMs := float32(1000 * stretch * (atS - lastS))
		if atS-lastS > longestRRS || random.Float64() < mistakes {
			rrMs = vec.NaN()
		}
		lastS = atS
		doubt := float32(math.Pow(random.Float64(), 30)) / 2
		beats = append(beats, labels.Beat{AtS: atS, RRMs: rrMs})
		truths, ventricular = append(truths, t), append(ventricular, vec.Magnitude(yesIf(isVentricular)-doubt))
	}
	for i := from; i < to; i++ {
		t, atS := d.truths[i], d.atS[i]+jitterS*random.NormFloat64()
		if i > from && random.Float64() < mistakes/2 {
			add(between(random, (2*lastS+atS)/3, (lastS+2*atS)/3), truth{0, unknown, t.fibrillation}, false)
		}
		if i == from || random.Float64() >= mistakes/2 {
			add(atS, t, t.ventricular == 1)
		}
	}
	return beats, truths, ventricular
}

// intervalSeries has the pieces of all days. Those with ectopy or a change of rhythm are drawn more often.
func intervalSeries(days []annotatedDay) (all []*series) {
	const stripShare, eventfulShare = 0.5, 2.5
	for _, day := range days {
		all = append(all, day.trainingSeries()...)
	}
	for _, s := range all {
		fibrillation := s.target[fibrillationRow]
		s.share = 1
		if len(s.input[0]) < excerptBeats {
			s.share = stripShare
		} else if slices.Contains(s.target[supraventricularRow], 1) ||
			vec.Min(fibrillation) != vec.Max(fibrillation) {
			s.share = eventfulShare
		}
	}
	return all
}
