package input

import (
	"fmt"
	"math"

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
	resampler *dsp.Resampler
	physical  []float64
	slow      []float32
}

// NewLeadReader returns a reader of some of the recording's leads. It warns of each slower one.
func (r *Recording) NewLeadReader(leads []Lead) *LeadReader {
	reader := &LeadReader{recording: r, leads: leads}
	for _, lead := range leads {
		if s := r.Signals[lead.Signal]; s.RateHz > reader.RateHz {
			reader.RateHz, reader.Samples = s.RateHz, s.Samples
		}
	}
	for _, lead := range leads {
		if s := r.Signals[lead.Signal]; s.RateHz != reader.RateHz {
			const reach = 12 // flat up to 85 % of the slow lead's band
			reader.resampler = dsp.NewResampler(0.5, reach)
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
		read := r.readScaled
		if r.recording.Signals[lead.Signal].RateHz != r.RateHz {
			read = r.readResampled
		}
		if err := read(dst[k], lead, start); err != nil {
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

// readResampled interpolates each valid stretch by itself, so that invalid samples do not spread.
func (r *LeadReader) readResampled(dst []float32, lead Lead, start int64) error {
	s := r.recording.Signals[lead.Signal]
	step := s.RateHz / r.RateHz
	reach := int64(r.resampler.Reach())
	to := min(s.Samples, int64(float64(start+int64(len(dst)))*step)+reach+1)
	from := max(0, min(int64(float64(start)*step)-reach, to-1))
	r.slow = vec.Resize(r.slow, int(to-from))
	if err := r.readScaled(r.slow, lead, from); err != nil {
		return err
	}
	vec.Fill(dst, vec.NaN())
	first := float64(start)*step - float64(from)
	firstAtOrAfter := func(slow int) int {
		const slack = 1e-6 // rounding must not push a sample that falls on the border past it
		return max(0, min(len(dst), int(math.Ceil((float64(slow)-first)/step-slack))))
	}
	for end := 0; end < len(r.slow); end++ {
		begin := end
		for end < len(r.slow) && !vec.IsNaN(r.slow[end]) {
			end++
		}
		if a, b := firstAtOrAfter(begin), firstAtOrAfter(end); a < b {
			r.resampler.Resample(dst[a:b], r.slow[begin:end], first+float64(a)*step-float64(begin), step)
		}
	}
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
