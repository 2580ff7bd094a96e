package simulate

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
)

// Point is a value at a time.
type Point struct{ AtS, Value float64 }

// Profile is a value that moves in straight lines between points, which are in order of time. An
// empty profile is 0.
type Profile []Point

// At returns the value at a time.
func (p Profile) At(atS float64) float64 {
	if len(p) == 0 {
		return 0
	}
	next := slices.IndexFunc(p, func(point Point) bool { return point.AtS > atS })
	switch next {
	case -1:
		return p[len(p)-1].Value
	case 0:
		return p[0].Value
	}
	a, b := p[next-1], p[next]
	return a.Value + (b.Value-a.Value)*(atS-a.AtS)/(b.AtS-a.AtS)
}

// integral returns the area under the profile from time 0 on.
func (p Profile) integral(toS float64) (area float64) {
	fromS := 0.0
	for _, point := range p {
		if endS := min(point.AtS, toS); endS > fromS {
			area += (p.At(fromS) + p.At(endS)) / 2 * (endS - fromS)
			fromS = endS
		}
	}
	return area + p.At(toS)*(toS-fromS)
}

// Config describes a recording. Equal configurations give equal recordings.
type Config struct {
	DurationS, RateHz float64
	Leads             []string
	// HeartRate is in beats a minute, and STShiftUV is about that of lead V5.
	HeartRate, STShiftUV Profile
	// Rhythms is the timeline of rhythms, in order of time. Sinus rhythm holds until the first.
	Rhythms []Episode
	// VaryPatient draws the axis, the sizes, widths and intervals, and the ectopic shapes from Seed.
	VaryPatient bool
	// EctopicShare is the share of beats that are premature and ventricular, in plain sinus rhythm of any
	// rate, in bundle branch block and in AF.
	EctopicShare float64
	// Motion lists when Moving of the electrodes move. SNRdB then holds over all leads, between 0.67 and 40 Hz.
	Motion []result.Span
	Moving int
	SNRdB  float64
	// StepRate, in steps a minute, makes about half of the motion repeat with a walker's steps. It may be empty.
	StepRate Profile
	// Notes are written as annotations.
	Notes []input.Annotation
	Seed  uint64
}

// The range of heart rates.
const minBPM, maxBPM = 20, 300

func (c Config) check() error {
	outside := func(p Profile, low, high float64) bool {
		return slices.ContainsFunc(p, func(at Point) bool { return !(at.Value >= low && at.Value <= high) })
	}
	switch {
	case !(c.DurationS >= 1 && c.DurationS <= base.MaxSeconds):
		return fmt.Errorf("--duration must be from 1 s to %d days", base.MaxDays)
	case !(c.RateHz >= 100 && c.RateHz <= base.MaxLeadRateHz):
		return fmt.Errorf("--rate must be from 100 to %d Hz", base.MaxLeadRateHz)
	case len(c.HeartRate) == 0 || outside(c.HeartRate, minBPM, maxBPM):
		return fmt.Errorf("--heart-rate must stay within %d to %d bpm", minBPM, maxBPM)
	case outside(c.STShiftUV, -2000, 2000):
		return errors.New("--st must stay within -2 to 2 mV")
	case !(c.EctopicShare >= 0 && c.EctopicShare <= 0.5):
		return errors.New("--ectopic must be a share from 0 to 0.5")
	case outside(c.StepRate, 30, 250):
		return errors.New("--steps must stay within 30 to 250 a minute")
	case c.Moving < 0 || c.Moving > electrodes:
		return fmt.Errorf("--electrodes must be from 0 to %d", electrodes)
	case !(math.Abs(c.SNRdB) <= 60):
		return errors.New("--snr must be from -60 to 60 dB")
	case len(c.Leads) == 0:
		return errors.New("--leads needs at least one lead")
	}
	return checkEpisodes(c.Rhythms)
}

// Simulation makes any part of a recording on demand. It is not safe for concurrent use.
type Simulation struct {
	Config
	patient    patient
	leads      []int
	moving     []int
	motionGain float64

	// near has the beats from nearFromS on that have been drawn from next.
	near      []Beat
	nearFromS float64
	next      func() (Beat, bool)
	stop      func()
}

// New checks a configuration and prepares its recording. Call Close when done.
func New(c Config) (*Simulation, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	s := &Simulation{Config: c, patient: standardPatient(), nearFromS: math.Inf(1), stop: func() {}}
	if c.VaryPatient {
		s.patient = variedPatient(c.Seed)
	}
	var used []int
	for _, name := range c.Leads {
		lead := slices.IndexFunc(LeadNames, func(known string) bool { return strings.EqualFold(known, name) })
		if lead < 0 {
			return nil, fmt.Errorf("--leads has %q and takes %s", name, strings.Join(LeadNames, ", "))
		}
		s.leads = append(s.leads, lead)
		for e, weight := range ElectrodeWeights(lead) {
			if weight != 0 && !slices.Contains(used, e) {
				used = append(used, e)
			}
		}
	}
	rand.New(rand.NewPCG(c.Seed, 1)).Shuffle(len(used), func(i, j int) { used[i], used[j] = used[j], used[i] })
	s.moving = used[:min(c.Moving, len(used))]
	s.calibrate()
	return s, nil
}

// Close releases the generator of beats.
func (s *Simulation) Close() { s.stop() }

// calibrate scales the motion by a trial in which it never stops.
func (s *Simulation) calibrate() {
	const trialS = 60
	trial := s.Config
	trial.Motion = []result.Span{{EndS: trialS}}
	band := dsp.Highpass(2, 0.67, s.RateHz).Then(dsp.Lowpass(4, 40, s.RateHz))
	power := func(x []float64) float64 {
		samples := make([]float32, len(x))
		for i, value := range x {
			samples[i] = float32(value)
		}
		band.ZeroPhase(samples, samples, int(s.RateHz))
		return float64(vec.Power(samples))
	}
	var heart, motion float64
	for _, lead := range s.leads {
		x := make([]float64, int(min(trialS, s.DurationS)*s.RateHz))
		s.addHeart(x, lead, 0)
		heart += power(x)
		x = make([]float64, int(trialS*s.RateHz))
		for _, e := range s.moving {
			trial.addMotion(canvas{x, 0, s.RateHz}, e, ElectrodeWeights(lead)[e])
		}
		motion += power(x)
	}
	if motion > 0 {
		s.motionGain = math.Sqrt(heart / motion / math.Pow(10, s.SNRdB/10))
	}
}

func (s *Simulation) addHeart(dst []float64, lead int, first int64) {
	fromS := float64(first)/s.RateHz - beatAfterS
	toS := float64(first+int64(len(dst)))/s.RateHz + beatBeforeS
	if fromS < s.nearFromS {
		s.stop()
		s.next, s.stop = iter.Pull(s.activity)
		s.near = s.near[:0]
	}
	s.nearFromS = fromS
	s.near = slices.DeleteFunc(s.near, func(b Beat) bool { return b.AtS < fromS })
	for len(s.near) == 0 || s.near[len(s.near)-1].AtS < toS {
		b, ok := s.next()
		if !ok {
			break
		}
		if b.AtS >= fromS {
			s.near = append(s.near, b)
		}
	}
	c := canvas{dst, first, s.RateHz}
	axis := leadAxis(lead)
	for _, b := range s.near {
		s.drawBeat(c, b, axis)
	}
	s.drawSustainedWaves(c, axis)
}

// Samples is the recording's length.
func (s *Simulation) Samples() int64 { return base.Samples(s.DurationS, s.RateHz) }

// Read fills dst with the lead at a position of Config.Leads, from the sample first on, in whole microvolts.
// The truth has no noise at all. Reading is fastest in order of time.
func (s *Simulation) Read(dst []float64, position int, first int64, truth bool) {
	clear(dst)
	s.addHeart(dst, s.leads[position], first)
	for e, weight := range ElectrodeWeights(s.leads[position]) {
		if weight == 0 || truth {
			continue
		}
		s.addHiss(dst, first, e, weight)
		if slices.Contains(s.moving, e) {
			s.addMotion(canvas{dst, first, s.RateHz}, e, weight*s.motionGain)
		}
	}
	for i := range dst {
		dst[i] = math.Round(dst[i])
	}
}

// Recording presents the simulation as an input. The truth comes with its Marks as annotations.
func (s *Simulation) Recording(truth bool) *input.Recording {
	backend := input.Generated{Read: func(dst []float64, position int, first int64) error {
		s.Read(dst, position, first, truth)
		return nil
	}, Annotations: input.Listed(s.Notes)}
	if truth {
		backend.Annotations = input.Listed(s.Notes, s.annotations)
	}
	r := &input.Recording{
		Path: "simulation", Backend: backend, DurationS: float64(s.Samples()) / s.RateHz,
		Start: time.Date(2026, time.January, 1, 8, 0, 0, 0, time.UTC), HasDate: true, HasTime: true,
	}
	for _, lead := range s.leads {
		r.Signals = append(r.Signals, input.Signal{
			Label: "ECG " + LeadNames[lead], Unit: "uV", Transducer: "simulated",
			RateHz: s.RateHz, Samples: s.Samples(), Step: 1,
		})
	}
	return r
}
