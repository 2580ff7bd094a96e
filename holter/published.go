package holter

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/ica"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/wavelet"
)

// Yoon is gated ICA, as packages gate and ica describe it. It erases some ventricular beats. The
// zero value is the method that the paper proposes.
type Yoon struct {
	// Variant is empty for Prop.
	Variant Variant
	// HighpassHz is the corner of the high-pass on the artifact's component. 0 means 15 Hz.
	HighpassHz float64
	// Rules has the gates' thresholds. A field that is 0 has its published value.
	Rules gate.Rules
}

// Variant is a column of Yoon's Table I. All but Prop also clean the noisy windows that the gates refuse.
type Variant string

const (
	// Prop high-passes the component that correlates least with the others, and CProp zeroes it.
	Prop  Variant = "prop"
	CProp Variant = "cprop"
	// Con zeroes the component with the lowest kurtosis, and MCon high-passes it.
	Con  Variant = "con"
	MCon Variant = "mcon"
)

func (m Yoon) rules() gate.Rules {
	published := gate.Published()
	return gate.Rules{
		NoiseRatio:     cmp.Or(m.Rules.NoiseRatio, published.NoiseRatio),
		GaussianBelow:  cmp.Or(m.Rules.GaussianBelow, published.GaussianBelow),
		WhiteningAbove: cmp.Or(m.Rules.WhiteningAbove, published.WhiteningAbove),
	}
}

func (m Yoon) describe(s *result.Settings) error {
	p := newParameters(s, "yoon")
	rules := m.rules()
	choice(p, "variant", m.Variant, Prop, CProp, Con, MCon)
	p.number("ica-highpass", cmp.Or(m.HighpassHz, 15), 0.5, 100)
	p.number("noise-ratio", rules.NoiseRatio, 0, 10)
	p.number("gaussian-below", rules.GaussianBelow, 0, 1)
	p.number("whitening-above", rules.WhiteningAbove, 0, 1)
	return p.err
}

func (m Yoon) configure(c *clean.Config) {
	v := cmp.Or(m.Variant, Prop)
	c.Rules = m.rules()
	removal := ica.Yoon{ByKurtosis: v == Con || v == MCon, Zero: v == CProp || v == Con, HighpassHz: m.HighpassHz}
	c.Method = clean.Gated{ICA: removal, Ungated: v != Prop}
}

// These run a method of package wavelet on every lead, a minute at a time.
type (
	// Strasser erases some ventricular beats. wavelet.Strasser explains its fields, as do the others' namesakes.
	Strasser wavelet.Strasser
	// Nagai erases some premature beats.
	Nagai wavelet.Nagai
	// Grey removes hiss, and hardly any motion.
	Grey wavelet.Grey
	// Limit erases some ventricular beats.
	Limit wavelet.Limit
)

// A segment must hold a QRS complex, and a minute must hold a few segments.
const shortestSegmentS, longestSegmentS = 0.2, 20

func (m Strasser) describe(s *result.Settings) error {
	p := newParameters(s, "strasser")
	p.number("qrs-factor", cmp.Or(m.QRSFactor, 2), 0, 10)
	p.number("segment", cmp.Or(m.SegmentS, 1), shortestSegmentS, longestSegmentS)
	return p.err
}

func (m Nagai) describe(s *result.Settings) error {
	p := newParameters(s, "nagai")
	p.number("alpha", cmp.Or(m.Alpha, 0.6), 0, 1)
	p.number("interval-share", cmp.Or(m.IntervalShare, 0.4), 0, 1)
	p.number("segment", cmp.Or(m.SegmentS, 1), shortestSegmentS, longestSegmentS)
	return p.err
}

func (m Grey) describe(s *result.Settings) error {
	p := newParameters(s, "grey")
	choice(p, "wavelet", m.Family, wavelet.DB5, wavelet.DB4, wavelet.DB6, wavelet.DB8, wavelet.Sym8)
	choice(p, "threshold", m.Threshold, wavelet.LevelDependent, wavelet.Universal, wavelet.BayesShrink)
	p.number("xi", cmp.Or(m.Xi, 0.5), 0, 1)
	p.values["soft"], p.values["no-gid"] = strconv.FormatBool(m.Soft), strconv.FormatBool(m.NoIncidence)
	return p.err
}

func (m Limit) describe(s *result.Settings) error {
	p := newParameters(s, "limit")
	choice(p, "wavelet", m.Family, wavelet.Sym8, wavelet.DB4, wavelet.DB5, wavelet.DB6, wavelet.DB8)
	choice(p, "limiter", m.Limiter, wavelet.Hard, wavelet.PiecewiseLinear, wavelet.Sinusoidal, wavelet.Parabolic)
	p.number("eta", m.Eta, -5, 5)
	p.number("segment", cmp.Or(m.SegmentS, 2), shortestSegmentS, longestSegmentS)
	p.number("muscle", max(0, cmp.Or(m.MuscleFactor, 2)), 0, 20)
	return p.err
}

func (m Strasser) configure(c *clean.Config) {
	c.Method = clean.PerLead{LeadCleaner: wavelet.Strasser(m)}
}
func (m Nagai) configure(c *clean.Config) {
	c.Method = clean.PerLead{LeadCleaner: wavelet.Nagai(m)}
}
func (m Grey) configure(c *clean.Config) {
	c.Method = clean.PerLead{LeadCleaner: wavelet.Grey(m)}
}
func (m Limit) configure(c *clean.Config) {
	c.Method = clean.PerLead{LeadCleaner: wavelet.Limit(m)}
}

// parameters records a method's settings by the names of their flags, and keeps the last that is wrong.
type parameters struct {
	values map[string]string
	err    error
}

func newParameters(s *result.Settings, method string) *parameters {
	s.Method = method
	s.Parameters = map[string]string{}
	return &parameters{values: s.Parameters}
}

func (p *parameters) number(flag string, value, lowest, highest float64) {
	p.values[flag] = strconv.FormatFloat(value, 'g', -1, 64)
	if !(value >= lowest && value <= highest) {
		p.err = fmt.Errorf("%s is %g and must be from %g to %g", base.OptionOf(flag), value, lowest, highest)
	}
}

// choice takes an empty value for the first of those allowed.
func choice[Name ~string](p *parameters, flag string, value Name, allowed ...Name) {
	value = cmp.Or(value, allowed[0])
	p.values[flag] = string(value)
	if !slices.Contains(allowed, value) {
		p.err = fmt.Errorf("%s is %q and must be one of %v", base.OptionOf(flag), value, allowed)
	}
}
