package beats

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// maxLag, in samples, is how far the net may place a beat from the anchor of its template.
const maxLag = 6

const (
	// templateTolerance is the share of its power by which a beat usually differs from its class.
	templateTolerance = 0.08
	// noiseTails is the degrees of freedom of the Student distribution that noise is taken to
	// follow. Motion comes in jolts, and a Gaussian would take each for a beat.
	noiseTails = 6.0
	// deadLeadOdds is the log of the odds that a lead has stopped showing the heart. It bounds what
	// one lead can say against a beat that the others see.
	deadLeadOdds = -7.0
	// independentLeads is how many leads' worth of evidence the body surface gives.
	independentLeads = 3.0
)

// otherWaves is the power of P and T waves in each band, against a usual QRS complex. They are
// part of what a place with no beat looks like.
var otherWaves = [bands]float32{0.02, 0.03, 0.1}

// match is the result of comparing a place with a template.
type match struct {
	// at is the sample at which the template fits best.
	at float64
	// odds is the log of the likelihood ratio: the template plus noise, against noise alone.
	odds float32
	// misfit is the power that neither the template nor the noise explains, against the mean of the
	// template's and the place's.
	misfit float32
	// correlation is the correlation of the place with the template, and size its power against a usual
	// QRS complex's.
	correlation, size float32
}

// matcher compares places of a bandTrack with templates.
type matcher struct {
	*bandTrack
	noise, weights, product, dots []float32
	// isTiled is set once the weights of the channels have been repeated for every sample.
	isTiled bool
}

func newMatcher(s *bandTrack) *matcher {
	count := len(s.channels)
	return &matcher{
		bandTrack: s,
		noise:     s.scratch.Vector(count),
		weights:   s.scratch.Vector(count * qrsLength),
		product:   s.scratch.Vector(count * qrsLength),
		dots:      s.scratch.Vector(2*maxLag + 1),
	}
}

// visit prepares comparisons around a sample, and reports whether some lead is usable there.
func (m *matcher) visit(at int) bool {
	isUsable := m.noiseAt(m.noise, at)
	for c, noise := range m.noise {
		m.weights[c] = degreesOfFreedom[c%bands] / (noise + otherWaves[c%bands]*m.usual[c])
	}
	m.isTiled = false
	return isUsable
}

// compare fits a template near the sample that was visited last.
func (m *matcher) compare(at int, s template) match {
	if !m.isTiled {
		tile(m.weights, len(m.noise))
		m.isTiled = true
	}
	vec.Mul(m.product, m.weights, s.frames)
	best := maxLag
	try := func(lag int) {
		m.dots[lag] = vec.Dot(m.product, m.qrsAt(at+lag-maxLag))
		if m.dots[lag] > m.dots[best] {
			best = lag
		}
	}
	// Every other lag is enough to find the right peak of the fit.
	try(maxLag)
	for lag := 2; lag <= maxLag; lag += 2 {
		try(maxLag - lag)
		try(maxLag + lag)
	}
	coarse := best
	try(max(coarse-1, 0))
	try(min(coarse+1, 2*maxLag))
	anchor := at + best - maxLag
	top := m.dots[best]
	result := match{at: float64(anchor)}
	if best > 0 && best < 2*maxLag {
		left, right := m.dots[best-1], m.dots[best+1]
		offset := vertex(left, top, right)
		result.at += float64(offset)
		top += offset * (right - left) / 4
	}
	// The products below are taken at a whole sample, and miss this much of the fit between samples.
	betweenSamples := float32(1)
	if m.dots[best] > 0 {
		betweenSamples = top / m.dots[best]
	}

	defer m.scratch.Release(m.scratch.Mark())
	place := m.qrsAt(anchor)
	squares := m.scratch.Vector(len(m.product))
	vec.Mul(m.product, place, s.frames)
	vec.Mul(squares, place, place)
	cross, own := fold(m.product), fold(squares)

	var sumCross, sumOwn, sumTemplate, sumNoise, sumUsual float32
	for lead, evidence := range s.weight {
		if evidence == 0 || m.noise[lead*bands] == unusablePower {
			continue
		}
		var odds float32
		for c := lead * bands; c < (lead+1)*bands; c++ {
			n, w := degreesOfFreedom[c%bands], m.weights[c]
			cross := cross[c] * betweenSamples
			left := max(0, own[c]-2*cross+s.power[c])
			without := n / w
			with := without + templateTolerance*s.power[c]
			explained := (noiseTails*without + n*own[c]) / (noiseTails*with + n*left)
			odds += noiseTails/2*vec.Ln(with/without) + (noiseTails+n)/2*vec.Ln(explained)
			sumCross += w * cross
			sumOwn += w * own[c]
			sumTemplate += w * s.power[c]
			sumNoise += w * m.noise[c]
			sumUsual += w * m.usual[c]
		}
		result.odds += max(odds, deadLeadOdds)
	}
	if sumOwn == 0 || sumTemplate == 0 {
		return match{at: result.at, odds: deadLeadOdds, misfit: math.MaxFloat32, size: 1}
	}
	result.odds *= min(1, independentLeads/float32(len(s.weight)))
	residual := sumOwn - 2*sumCross + sumTemplate - sumNoise
	result.misfit = 2 * residual / (sumTemplate + max(sumOwn-sumNoise, sumTemplate/4))
	result.correlation = sumCross / (vec.Root(sumOwn) * vec.Root(sumTemplate))
	result.size = sumOwn / sumUsual
	return result
}

// snr is the weighted power of a QRS complex against that of the noise, at the sample visited last.
func (m *matcher) snr(power []float32) float32 {
	var signal, noise float32
	for c, level := range m.noise {
		if level != unusablePower {
			signal += m.weights[c] * power[c]
			noise += m.weights[c] * level
		}
	}
	return signal / (noise + 1e-9)
}

// noiseShare is the noise at the sample visited last, against a usual QRS complex.
func (m *matcher) noiseShare() float32 { return 1 / (m.snr(m.usual) + 1e-6) }
