package analysis

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/hrv"
	"github.com/holter-ica/holter/internal/analysis/minutes"
	"github.com/holter-ica/holter/internal/analysis/st"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// measures takes what is measured on the normal beats: intervals, ST levels and ST episodes.
type measures struct {
	rateHz  float64
	end     int64
	minutes *minutes.Meter
	st      *st.Finder
}

func newMeasures(s result.Summary) measures {
	rateHz, span := s.Input.RateHz, store.SpanOf(s)
	return measures{rateHz, base.SpanOf(span, rateHz).End, minutes.New(rateHz), st.NewFinder(s.Input.Leads, span)}
}

// add sets a chunk's rows. The meter must have had the chunk's intervals.
func (m measures) add(chunk *store.Chunk, variability *hrv.Meter) {
	// Flutter waves keep time with the beats, so no average takes them out of the ST segment.
	for i := range chunk.Beats {
		if beat := &chunk.Beats[i]; beat.Rhythm == result.RhythmFlutter {
			vec.Fill(beat.STUV, vec.NaN())
		}
	}
	for window := range chunk.ByWindow(m.rateHz) {
		m.st.Add(window)
	}
	m.minutes.Measure(chunk)

	const segmentWindows = hrv.SegmentS / result.WindowS
	last := chunk.Windows[len(chunk.Windows)-1].Index
	chunk.HRV = chunk.HRV[:0]
	if (last+1)%segmentWindows == 0 || chunk.Samples.End >= m.end {
		f := variability.EndSegment()
		chunk.HRV = append(chunk.HRV, store.HRVSegment{
			StartS: float64(last / segmentWindows * hrv.SegmentS), Intervals: f.Intervals,
			MeanMs: float32(f.MeanMs), SDNNMs: float32(f.SDNNMs), RMSSDMs: float32(f.RMSSDMs),
			PNN50Percent: float32(f.PNN50Percent), LFMs2: float32(f.LFMs2), HFMs2: float32(f.HFMs2),
		})
	}
}
