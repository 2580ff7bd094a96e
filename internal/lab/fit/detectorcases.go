package fit

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// detectorDatabases mark every beat, and have many that are hard to find.
var detectorDatabases = [...]struct {
	folders []string
	credit  string
}{
	{[]string{"mitdb", "hard"}, "MIT-BIH Arrhythmia Database (Moody and Mark)"},
	{[]string{"svdb"}, "MIT-BIH Supraventricular Arrhythmia Database (Greenwald)"},
}

const detectorNoiseCredit = "MIT-BIH Noise Stress Test Database (Moody, Muldrow and Mark)"

// detectorConditions are the ways in which each record is presented. Noise comes for 30 s in every
// minute after the first, and only that time is scored.
var detectorConditions = [...]struct {
	name string
	// noise names a record of nstdb, or none.
	noise   string
	snrDB   float64
	oneLead bool
	// These teach the search that a beat may be due and not come, and that there may be no heart at all.
	hasArrests, hasNoHeart bool
	// A strip is noisy throughout, so its beats often make no class.
	isStrip bool
}{
	{name: "as recorded"},
	{name: "motion at 6 dB", noise: "em", snrDB: 6},
	{name: "motion at 0 dB", noise: "em", snrDB: 0},
	{name: "muscle at 6 dB", noise: "ma", snrDB: 6},
	{name: "one lead, motion at 6 dB", noise: "em", snrDB: 6, oneLead: true},
	{name: "one lead, motion at 0 dB", noise: "em", snrDB: 0, oneLead: true},
	{name: "arrests, motion at 0 dB", noise: "em", snrDB: 0, hasArrests: true},
	{name: "arrests, muscle at 0 dB", noise: "ma", snrDB: 0, hasArrests: true},
	{name: "motion alone", noise: "em", oneLead: true, hasNoHeart: true},
	{name: "a strip, one lead, motion at 0 dB", noise: "em", snrDB: 0, oneLead: true, isStrip: true},
}

// detectorNoisyS is how much of a record gets noise. The first half of a noise record covers it.
const detectorNoisyS = 600

type detectorRecord struct {
	path string
	fold int
}

// detectorData is what a folder of databases has for the detector.
type detectorData struct {
	records []detectorRecord
	noises  map[string]stress.Noise
	credits []string
}

func detectorDataIn(dataDir string) (d detectorData, err error) {
	for _, database := range detectorDatabases {
		before := len(d.records)
		for _, folder := range database.folders {
			entries, _ := os.ReadDir(filepath.Join(dataDir, folder)) // a database that is not there has no records
			for _, entry := range entries {
				if name, isAnnotated := strings.CutSuffix(entry.Name(), ".atr"); isAnnotated {
					path := filepath.Join(dataDir, folder, name)
					d.records = append(d.records, detectorRecord{path, FoldOf(name)})
				}
			}
		}
		if len(d.records) > before {
			d.credits = append(d.credits, database.credit)
		}
	}
	if len(d.records) == 0 {
		return d, fmt.Errorf("%s: it has no annotated records in mitdb or svdb; download them from PhysioNet", dataDir)
	}
	d.credits = append(d.credits, detectorNoiseCredit)
	d.noises = map[string]stress.Noise{}
	for _, kind := range []string{"em", "ma"} {
		if d.noises[kind], err = stress.LoadNoise(dataDir, kind); err != nil {
			return d, err
		}
	}
	return d, nil
}

// detectorCase is a record in one of the conditions.
type detectorCase struct {
	stress.Record
	condition int
	isScored  func(sample int) bool
}

// weigh runs the net and the templates on every case, on all cores. Neither depends on the search's weights.
func (d detectorData) weigh(ctx context.Context, model detect.Model) ([]weighedCase, error) {
	return inParallel(ctx, len(d.records), func(_ context.Context, i int) (all []weighedCase, err error) {
		whole, err := stress.Load(d.records[i].path, 0, 0)
		for condition := 0; condition < len(detectorConditions) && err == nil; condition++ {
			var c weighedCase
			c, err = d.caseOf(whole, condition, i).weigh(model)
			c.fold = d.records[i].fold
			all = append(all, c)
		}
		return all, err
	})
}

func (d detectorData) caseOf(r stress.Record, condition, seed int) detectorCase {
	c := detectorConditions[condition]
	isNoisy := func(atS float64) bool { return c.isStrip || atS >= 60 && math.Mod(atS, 60) < 30 }
	if c.noise != "" {
		end := min(r.Len(), r.At(detectorNoisyS))
		if c.isStrip {
			const stripS = 10
			end = min(end, r.At(stripS))
		}
		r.Marks = slices.DeleteFunc(slices.Clone(r.Marks), func(m stress.Mark) bool { return m.Sample >= end })
		r.Leads = slices.Clone(r.Leads)
		if c.oneLead {
			r.Leads = r.Leads[:1]
		}
		for lead, x := range r.Leads {
			r.Leads[lead] = x[:end]
		}
		seed = seed*len(detectorConditions) + condition
		if c.hasArrests {
			const everyBeats, droppedBeats = 20, 5
			r, _ = r.WithArrests(func(beat int) bool { return beat%everyBeats == everyBeats-1 }, droppedBeats)
		}
		r = r.MixEach(d.noises[c.noise], r.Mask(isNoisy), c.snrDB, seed)
		if c.hasNoHeart {
			speed := []float64{0.7, 1, 1.4}[seed/len(detectorConditions)%3]
			r.Marks, r.Leads[0] = nil, d.noises[c.noise].Take(seed/len(detectorConditions), end, r.RateHz/speed, seed)
		}
	}
	fibrillation := r.Fibrillation()
	return detectorCase{r, condition, func(sample int) bool {
		isInside := func(span [2]int) bool { return sample >= span[0] && sample < span[1] }
		return (c.noise == "" || isNoisy(float64(sample)/r.RateHz)) && !slices.ContainsFunc(fibrillation, isInside)
	}}
}
