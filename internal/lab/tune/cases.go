package tune

import (
	"context"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/store"
)

// trial is a recording with noise added where its mask is 1.
type trial struct {
	truth, given stress.Record
	mask         []float32
}

// recipes says which noise each database gets, and at what signal-to-noise ratio. Every so many records are used.
var recipes = []struct {
	database, noise string
	snrDB           float64
	every           int
	// quietS is the time without noise in each minute.
	quietS float64
}{
	{"mitdb", "em", 6, 1, 30}, {"mitdb", "em", 0, 2, 30}, {"mitdb", "ma", 6, 3, 30}, {"mitdb", "em", 0, 3, 0},
	{"svdb", "em", 3, 4, 30},
}

// The gain that is given up to lose one ventricular beat fewer in a hundred, and for 1 µV less error in the ST level.
const lossPriceDB, stPriceDB = 0.3, 0.05

// NoiseStress returns the objective of the noise stress test on the databases in a folder: the mean gain in
// dB, less a price for the ventricular beats lost and for the error of the ST level.
func NoiseStress(dataDir string) (Objective, error) {
	trials, err := loadTrials(dataDir)
	return func(ctx context.Context, values tuning.Values) (float64, error) {
		type score struct{ gainDB, lost, ventricular float64 }
		scores := make([]score, len(trials))
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(runtime.GOMAXPROCS(0))
		for i, t := range trials {
			group.Go(func() error {
				leads, err := t.clean(ctx, values)
				if err == nil {
					scores[i].gainDB = stress.GainDB(t.truth, t.given, leads, t.mask, false)
					if errorUV := stress.STErrorUV(t.truth, leads, t.mask); !math.IsNaN(errorUV) {
						scores[i].gainDB -= stPriceDB * errorUV
					}
					scores[i].lost, scores[i].ventricular = stress.VentricularLost(t.truth, leads, t.mask)
				}
				return err
			})
		}
		err := group.Wait()
		var sum score
		for _, s := range scores {
			sum = score{sum.gainDB + s.gainDB, sum.lost + s.lost, sum.ventricular + s.ventricular}
		}
		return sum.gainDB/float64(len(trials)) - lossPriceDB*100*sum.lost/max(1, sum.ventricular), err
	}, err
}

func loadTrials(dataDir string) (trials []trial, err error) {
	// Each excerpt begins where the last one of its record ended.
	const firstS, lengthS = 300, 270
	for k, recipe := range recipes {
		noise, err := stress.LoadNoise(dataDir, recipe.noise)
		if err != nil {
			return nil, err
		}
		headers, _ := fs.Glob(os.DirFS(dataDir), recipe.database+"/*.hea") // the pattern is valid
		if len(headers) == 0 {
			return nil, fmt.Errorf("%s: it has no records in %s; download that database", dataDir, recipe.database)
		}
		for some := range slices.Chunk(headers, recipe.every) {
			fromS := float64(firstS + k*lengthS)
			r, err := stress.Load(filepath.Join(dataDir, some[0]), fromS, fromS+lengthS)
			if err != nil {
				return nil, err
			}
			mask := r.Mask(func(atS float64) bool { return math.Mod(atS, 60) >= recipe.quietS })
			trials = append(trials, trial{r, r.MixEach(noise, mask, recipe.snrDB, len(trials)), mask})
		}
	}
	return trials, nil
}

// Read makes a trial the source of a run.
func (t trial) Read(dst [][]float32, start int64) error {
	for lead, x := range t.given.Leads {
		copy(dst[lead], x[start:])
	}
	return nil
}

func (t trial) clean(ctx context.Context, values tuning.Values) ([][]float32, error) {
	r := t.given
	config := clean.Config{
		Source: t, Leads: len(r.Leads), RateHz: r.RateHz, Samples: int64(r.Len()),
		Span: result.Span{EndS: float64(r.Len()) / r.RateHz}, HighpassHz: condition.DefaultHighpassHz,
		Rules: gate.Published(), Method: clean.Guarded{}, Tuning: values,
	}
	leads := make([][]float32, len(r.Leads))
	_, err := clean.Run(ctx, config, 1, func(chunk *store.Chunk, _ [][]float32) error {
		for lead, x := range chunk.LeadsUV {
			leads[lead] = append(leads[lead], x...)
		}
		return nil
	})
	return leads, err
}
