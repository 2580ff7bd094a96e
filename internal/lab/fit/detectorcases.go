package fit

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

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
}{
	{name: "as recorded"},
	{name: "motion at 6 dB", noise: "em", snrDB: 6},
	{name: "motion at 0 dB", noise: "em", snrDB: 0},
	{name: "muscle at 6 dB", noise: "ma", snrDB: 6},
	{name: "one lead, motion at 6 dB", noise: "em", snrDB: 6, oneLead: true},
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

// forEach visits the cases of some folds on all cores, those of one record in order.
func (d detectorData) forEach(
	ctx context.Context, isWanted func(fold int) bool, visit func(record int, c detectorCase) error,
) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, record := range d.records {
		if !isWanted(record.fold) {
			continue
		}
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			whole, err := stress.Load(record.path, 0, 0)
			for condition := 0; condition < len(detectorConditions) && err == nil; condition++ {
				err = visit(i, d.caseOf(whole, condition, i))
			}
			return err
		})
	}
	return group.Wait()
}

func (d detectorData) caseOf(r stress.Record, condition, seed int) detectorCase {
	c := detectorConditions[condition]
	isNoisy := func(atS float64) bool { return atS >= 60 && math.Mod(atS, 60) < 30 }
	if c.noise != "" {
		end := min(r.Len(), r.At(detectorNoisyS))
		r.Marks = slices.DeleteFunc(slices.Clone(r.Marks), func(m stress.Mark) bool { return m.Sample >= end })
		r.Leads = slices.Clone(r.Leads)
		if c.oneLead {
			r.Leads = r.Leads[:1]
		}
		for lead, x := range r.Leads {
			r.Leads[lead] = x[:end]
		}
		r = r.MixEach(d.noises[c.noise], r.Mask(isNoisy), c.snrDB, seed*len(detectorConditions)+condition)
	}
	fibrillation := r.Fibrillation()
	return detectorCase{r, condition, func(sample int) bool {
		isInside := func(span [2]int) bool { return sample >= span[0] && sample < span[1] }
		return (c.noise == "" || isNoisy(float64(sample)/r.RateHz)) && !slices.ContainsFunc(fibrillation, isInside)
	}}
}
