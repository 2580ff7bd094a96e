package hrv

import (
	"math"
	"testing"
)

// measure feeds a meter three waves and some noise, in whole milliseconds, less the intervals that are left out.
func measure(lengthS float64, leftOut func(i int) bool) (segments []Figures, all Overall) {
	var m Meter
	wave := func(ms, hz, atS float64) float64 { return ms * math.Sin(2*math.Pi*hz*atS) }
	for i, atS, seed := 0, 0.0, int64(1); ; i++ {
		seed = seed * 48271 % math.MaxInt32
		ms := math.Round(850 + wave(60, 1.0/1700, atS) + wave(40, 0.09, atS) + wave(25, 0.26, atS) +
			60*(float64(seed)/math.MaxInt32-0.5))
		atS += ms / 1000
		if atS >= float64(len(segments)+1)*SegmentS || atS >= lengthS {
			segments = append(segments, m.EndSegment())
		}
		switch {
		case atS >= lengthS:
			return segments, m.Overall()
		case leftOut(i):
			m.Skip()
		default:
			m.Add(atS, ms)
		}
	}
}

func none(int) bool { return false }

func near(t *testing.T, name string, got, want, share float64) {
	t.Helper()
	t.Logf("%s is %.3f, against %.3f", name, got, want)
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%s is off", name)
	}
}

// The numbers are those of NeuroKit2 0.2.13 on the same intervals: hrv_time, and hrv_frequency with
// normalize=False. Its spectrum has other windows, and spans the hour where ours is a mean of segments.
func TestFiguresAgreeWithNeuroKit(t *testing.T) {
	const exact, spectral = 1e-4, 0.06
	segments, all := measure(3600, none)
	for _, c := range []struct{ got, want Figures }{
		{segments[0], Figures{341, 878.516, 40.509, 37.055, 19.355, 833.99, 454.32}},
		{all.Figures, Figures{4243, 848.347, 56.126, 36.437, 18.006, 877.72, 424.56}},
	} {
		near(t, "the count", float64(c.got.Intervals), float64(c.want.Intervals), 0)
		near(t, "the mean", c.got.MeanMs, c.want.MeanMs, exact)
		near(t, "SDNN", c.got.SDNNMs, c.want.SDNNMs, exact)
		near(t, "RMSSD", c.got.RMSSDMs, c.want.RMSSDMs, exact)
		near(t, "pNN50", c.got.PNN50Percent, c.want.PNN50Percent, exact+1/float64(c.want.Intervals-1))
		near(t, "LF", c.got.LFMs2, c.want.LFMs2, spectral)
		near(t, "HF", c.got.HFMs2, c.want.HFMs2, spectral)
	}
	near(t, "SDANN", all.SDANNMs, 40.906, exact)
	near(t, "the triangular index", all.TriangularIndex, 18.368, exact)
}

func TestAFewEctopicBeatsChangeLittle(t *testing.T) {
	_, want := measure(3600, none)
	_, got := measure(3600, func(i int) bool { return i%50 < 2 })
	near(t, "RMSSD", got.RMSSDMs, want.RMSSDMs, 0.02)
	near(t, "LF", got.LFMs2, want.LFMs2, 0.05)
	near(t, "HF", got.HFMs2, want.HFMs2, 0.1)
}

func TestTooFewIntervalsGiveNoFigure(t *testing.T) {
	segments, all := measure(400, func(i int) bool { return i%10 < 3 })
	if first := segments[0]; math.IsNaN(first.SDNNMs) || !math.IsNaN(first.HFMs2) {
		t.Errorf("a segment full of gaps has %+v", first)
	}
	if short := segments[1]; short.Intervals == 0 || !math.IsNaN(short.SDNNMs) {
		t.Errorf("a short segment has %+v", short)
	}
	if math.IsNaN(all.SDNNMs) || !math.IsNaN(all.SDANNMs) || !math.IsNaN(all.TriangularIndex) {
		t.Errorf("a short recording has %+v", all)
	}
	if _, all = measure(400, func(i int) bool { return i%2 == 0 }); !math.IsNaN(all.RMSSDMs) {
		t.Errorf("intervals with no neighbours have %+v", all)
	}
}
