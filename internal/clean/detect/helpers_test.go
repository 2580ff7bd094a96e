package detect

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/lab/stress"
)

const rateHz = 250

// wave is a Gaussian, timed from its beat's R peak, with a height in each lead.
type wave struct {
	atS, widthS float64
	heightsUV   []float64
}

// baseline returns leads that hold only amplifier noise.
func baseline(leads int, seconds float64) stress.Record {
	const hissUV = 4
	r := stress.Record{RateHz: rateHz}
	random := rand.New(rand.NewPCG(1, 2))
	for range leads {
		x := make([]float32, r.At(seconds))
		for i := range x {
			x[i] = float32(hissUV * random.NormFloat64())
		}
		r.Leads = append(r.Leads, x)
	}
	return r
}

func addWaves(r stress.Record, atS float64, waves ...wave) {
	for _, w := range waves {
		centreS := atS + w.atS
		for lead, x := range r.Leads {
			for i := max(0, r.At(centreS-5*w.widthS)); i < min(len(x), r.At(centreS+5*w.widthS)); i++ {
				z := (float64(i)/r.RateHz - centreS) / w.widthS
				x[i] += float32(w.heightsUV[lead] * math.Exp(-z*z/2))
			}
		}
	}
}

// addBeats adds a beat every rrS from one time up to another, and marks each.
func addBeats(r *stress.Record, fromS, toS, rrS float64, waves ...wave) {
	for atS := fromS; atS < toS; atS += rrS {
		addWaves(*r, atS, waves...)
		r.Marks = append(r.Marks, stress.Mark{Sample: r.At(atS), Symbol: "N", IsBeat: true})
	}
}

func find(t testing.TB, r stress.Record) (*Detector, []beats.Beat) {
	t.Helper()
	d := &Detector{RateHz: r.RateHz, Samples: int64(r.Len()), Model: Fitted()}
	found, _, err := d.Find(TrackOf(r.Leads, r.RateHz))
	if err != nil {
		t.Fatal(err)
	}
	return d, found
}
