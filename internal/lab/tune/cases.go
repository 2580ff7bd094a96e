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
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/store"
)

// trial is a recording with noise added where its mask is 1.
type trial struct {
	truth, given stress.Record
	mask         []float32
	// episode is 1 over the depth of an ST episode, and nil if there is none.
	episode []float32
}

// recipes says which noise each database gets, and at what signal-to-noise ratio. Every so many records are used.
var recipes = []struct {
	database, noise string
	snrDB           float64
	every           int
	// quietS is the time without noise in each minute.
	quietS     float64
	hasEpisode bool
}{
	{"mitdb", "em", 6, 1, 30, false}, {"mitdb", "em", 0, 1, 30, false}, {"mitdb", "ma", 6, 3, 30, false},
	{"mitdb", "em", 0, 2, 0, true}, {"svdb", "em", 3, 2, 30, false},
}

// The gain that is given up to lose one ventricular beat fewer in a hundred, for 1 µV less error in the ST level,
// and for keeping 1 µV more of a short ST episode.
const lossPriceDB, stPriceDB, episodePriceDB = 0.3, 0.05, 0.02

// score adds up over trials.
type score struct{ gainDB, lost, ventricular, episodeErrorUV, episodes float64 }

func (t trial) score(leads [][]float32) (s score) {
	s.gainDB = stress.GainDB(t.truth, t.given, leads, t.mask, false)
	if errorUV := stress.STErrorUV(t.truth, leads, t.mask); !math.IsNaN(errorUV) {
		s.gainDB -= stPriceDB * errorUV
	}
	s.lost, s.ventricular = stress.VentricularLost(t.truth, leads, t.mask)
	if t.episode == nil {
		return s
	}
	if errorUV := stress.STErrorUV(t.truth, leads, t.episode); !math.IsNaN(errorUV) {
		s.episodeErrorUV, s.episodes = errorUV, 1
	}
	return s
}

// NoiseStress returns the objective of the noise stress test on the databases in a folder: the mean gain in
// dB, less a price for the ventricular beats lost and for the errors of the ST level. It uses the records for
// whose path isUsed holds.
func NoiseStress(dataDir string, detector detect.Model, isUsed func(record string) bool) (Objective, error) {
	trials, err := loadTrials(dataDir, isUsed)
	return func(ctx context.Context, values tuning.Values) (float64, error) {
		scores := make([]score, len(trials))
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(runtime.GOMAXPROCS(0))
		for i, t := range trials {
			group.Go(func() error {
				leads, err := t.clean(ctx, detector, values)
				if err == nil {
					scores[i] = t.score(leads)
				}
				return err
			})
		}
		err := group.Wait()
		var sum score
		for _, s := range scores {
			sum.gainDB += s.gainDB
			sum.lost += s.lost
			sum.ventricular += s.ventricular
			sum.episodeErrorUV += s.episodeErrorUV
			sum.episodes += s.episodes
		}
		priceDB := lossPriceDB * 100 * sum.lost / max(1, sum.ventricular)
		priceDB += episodePriceDB * sum.episodeErrorUV / max(1, sum.episodes)
		return sum.gainDB/float64(len(trials)) - priceDB, err
	}, err
}

func loadTrials(dataDir string, isUsed func(record string) bool) (trials []trial, err error) {
	// Each excerpt begins where the last one of its record ended.
	const firstS, lengthS = 300, 270
	for k, recipe := range recipes {
		noise, err := stress.LoadNoise(dataDir, recipe.noise)
		if err != nil {
			return nil, err
		}
		headers, _ := fs.Glob(os.DirFS(dataDir), recipe.database+"/*.hea") // the pattern is valid
		headers = slices.DeleteFunc(headers, func(header string) bool { return !isUsed(header) })
		if len(headers) == 0 {
			return nil, fmt.Errorf("%s: it has no records in %s; download that database", dataDir, recipe.database)
		}
		for some := range slices.Chunk(headers, recipe.every) {
			fromS := float64(firstS + k*lengthS)
			r, err := stress.Load(filepath.Join(dataDir, some[0]), fromS, fromS+lengthS)
			if err != nil {
				return nil, err
			}
			t := trial{truth: r, mask: r.Mask(func(atS float64) bool { return math.Mod(atS, 60) >= recipe.quietS })}
			if recipe.hasEpisode {
				t.episode = addEpisode(r)
			}
			t.given = r.MixEach(noise, t.mask, recipe.snrDB, len(trials))
			trials = append(trials, t)
		}
	}
	return trials, nil
}

// addEpisode depresses the ST segments of a record for 40 s, and returns the mask of that time.
func addEpisode(r stress.Record) []float32 {
	const depthUV, fromS, toS, onsetS = 200, 130, 170, 10
	for _, beat := range r.Beats() {
		atS := float32(float64(beat.Sample) / r.RateHz)
		share := vec.Ramp(atS, fromS-onsetS, fromS) * vec.Ramp(atS, toS+onsetS, toS)
		for k := 0; share > 0 && k < r.At(0.3); k++ {
			afterS := float32(float64(k) / r.RateHz)
			for _, x := range r.Leads {
				x[beat.Sample+k] -= depthUV * share * vec.Ramp(afterS, 0.04, 0.08) * vec.Ramp(afterS, 0.3, 0.16)
			}
		}
	}
	return r.Mask(func(atS float64) bool { return atS >= fromS && atS < toS })
}

// Read makes a trial the source of a run.
func (t trial) Read(dst [][]float32, start int64) error {
	for lead, x := range t.given.Leads {
		copy(dst[lead], x[start:])
	}
	return nil
}

func (t trial) clean(ctx context.Context, detector detect.Model, values tuning.Values) ([][]float32, error) {
	r := t.given
	config := clean.Config{
		Source: t, Leads: len(r.Leads), RateHz: r.RateHz, Samples: int64(r.Len()),
		Span: result.Span{EndS: float64(r.Len()) / r.RateHz}, HighpassHz: condition.DefaultHighpassHz,
		Rules: gate.Published(), Method: clean.Guarded{}, Detector: detector, Tuning: values,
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
