package input

import (
	"fmt"
	"math"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// largestUV keeps absurdly scaled files inside an int32, and their squares inside a float32.
const largestUV = 1e9

// LeadReader reads leads in microvolts, all at the rate of the fastest.
type LeadReader struct {
	RateHz  float64
	Samples int64

	recording *Recording
	leads     []Lead
	// converters has one for each lead that is slower, and nil for the others.
	converters []*dsp.Converter
	physical   []float64
	slow       []float32
}

// NewLeadReader returns a reader of some of the recording's leads. It warns of each slower one.
func (r *Recording) NewLeadReader(leads []Lead) *LeadReader {
	reader := &LeadReader{recording: r, leads: leads}
	for _, lead := range leads {
		if s := r.Signals[lead.Signal]; s.RateHz > reader.RateHz {
			reader.RateHz, reader.Samples = s.RateHz, s.Samples
		}
	}
	reader.converters = make([]*dsp.Converter, len(leads))
	for k, lead := range leads {
		if s := r.Signals[lead.Signal]; s.RateHz != reader.RateHz {
			reader.converters[k] = dsp.NewConverter(s.RateHz, reader.RateHz)
			r.warn(fmt.Sprintf("lead %s is resampled from %g Hz to %g Hz, the rate of the fastest lead",
				lead.Name, s.RateHz, reader.RateHz))
		}
	}
	return reader
}

// Read fills a row per lead from sample start on, with NaN where invalid. It panics if dst has too
// few rows, or if they reach beyond Samples.
func (r *LeadReader) Read(dst [][]float32, start int64) error {
	if len(dst) < len(r.leads) {
		panic("input: fewer rows than leads")
	}
	for k, lead := range r.leads {
		var err error
		if r.converters[k] == nil {
			err = r.readScaled(dst[k], lead, start)
		} else {
			err = r.readConverted(dst[k], lead, start, r.converters[k])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *LeadReader) readScaled(dst []float32, lead Lead, start int64) error {
	r.physical = vec.Resize(r.physical, len(dst))
	if err := r.recording.Read(r.physical, lead.Signal, start); err != nil {
		return err
	}
	if scale(dst, r.physical, lead.MicrovoltsPerUnit) {
		r.recording.warn("lead " + lead.Name + " goes beyond 1,000 V and is clipped there; check its gain and unit")
	}
	return nil
}

func (r *LeadReader) readConverted(dst []float32, lead Lead, start int64, converter *dsp.Converter) error {
	needed := base.Between(converter.Needs(start, len(dst)))
	needed = needed.Within(base.Between(0, r.recording.Signals[lead.Signal].Samples))
	r.slow = vec.Resize(r.slow, needed.Len())
	if needed.Len() > 0 {
		if err := r.readScaled(r.slow, lead, needed.Start); err != nil {
			return err
		}
	}
	converter.Convert(dst, start, r.slow, needed.Start)
	return nil
}

// scale sets dst to x times a factor, and reports whether a value had to be held to largestUV.
func scale(dst []float32, x []float64, factor float64) (clipped bool) {
	dst = dst[:len(x)]
	for i, value := range x {
		value *= factor
		if value*value > largestUV*largestUV {
			value, clipped = math.Copysign(largestUV, value), true
		}
		dst[i] = float32(value)
	}
	return clipped
}
