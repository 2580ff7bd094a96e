package viewer

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// packed gives numbers as little-endian bytes, which the page reads many times faster than JSON.
func packed[Number float32 | float64](values []Number) []byte {
	raw, _ := binary.Append(nil, binary.LittleEndian, values) // floats always encode
	return raw
}

// columnOf places a time among columns that divide a span evenly.
func columnOf(atS float64, span result.Span, columns int) int {
	return max(0, min(int((atS-span.StartS)/(span.EndS-span.StartS)*float64(columns)), columns-1))
}

// trend has the whole recording in columns. Its numbers are packed float32, and NaN where there is none.
type trend struct {
	// MeanBPM is that of each column, and RangeBPM the lowest and the highest of its windows, in turn.
	MeanBPM  []byte `json:"mean_bpm"`
	RangeBPM []byte `json:"range_bpm"`
	// Ectopic counts the V and the S beats, in turn.
	Ectopic []byte `json:"ectopic"`
	// Grades has the worst of the column's windows, each by its best lead.
	Grades []byte `json:"grades"`
}

// tally adds up intervals.
type tally struct{ intervals, sumMs float32 }

func (t *tally) add(rrMs float32) {
	t.intervals++
	t.sumMs += rrMs
}

// bpm is NaN if there is no interval.
func (t tally) bpm() float32 { return 60_000 * t.intervals / t.sumMs }

func (r *recording) trend(q query) (trend, error) {
	span := store.SpanOf(r.Summary)
	columns := min(q.columns, int(r.windowCount()))
	sums, ectopic, extremes := make([]tally, columns), make([]float32, 2*columns), newEnvelopes(1, int64(columns))[0]
	var recent tally
	for _, b := range r.beats {
		column := columnOf(b.atS, span, columns)
		if b.kind.isEctopic() {
			ectopic[2*column+slices.Index(kinds, b.kind)]++
		}
		if vec.IsNaN(b.rrMs) {
			recent = tally{}
			continue
		}
		sums[column].add(b.rrMs)
		if recent.add(b.rrMs); recent.sumMs >= 1000*result.WindowS {
			extremes.include(int64(column), []float32{recent.bpm()})
			recent = tally{}
		}
	}
	means, grades := make([]float32, columns), make([]byte, columns)
	for column, sum := range sums {
		means[column] = sum.bpm()
	}
	for window := range r.windowCount() {
		column := window * int64(columns) / r.windowCount()
		grades[column] = max(grades[column], slices.Min(r.gradesOf(window)))
	}
	return trend{packed(means), packed(extremes), packed(ectopic), grades}, nil
}

// points are beats to plot.
type points struct {
	// AtS is packed float64, RRMs packed float32, and Labels has a letter for each.
	AtS    []byte `json:"at_s"`
	RRMs   []byte `json:"rr_ms"`
	Labels string `json:"labels"`
}

func pointsOf(beats beatIndex) points {
	atS, rrMs, labels := make([]float64, len(beats)), make([]float32, len(beats)), make([]byte, len(beats))
	for i, b := range beats {
		atS[i], rrMs[i], labels[i] = b.atS, b.rrMs, byte(b.kind)
	}
	return points{packed(atS), packed(rrMs), string(labels)}
}

// intervals returns the beats of a span, but only one of those that would be plotted on the same spot.
func (r *recording) intervals(q query) (points, error) {
	const rowsPerOctave = 32 // finer than the plot
	type spot struct {
		row  int16
		kind beatKind
	}
	var shown beatIndex
	taken, column := map[spot]bool{}, 0
	for _, b := range r.beats.between(q.fromS, q.toS) {
		if next := columnOf(b.atS, result.Span{StartS: q.fromS, EndS: q.toS}, q.columns); next != column {
			clear(taken)
			column = next
		}
		if vec.IsNaN(b.rrMs) {
			continue
		}
		if s := (spot{int16(rowsPerOctave * vec.Ln(b.rrMs) / math.Ln2), b.kind}); !taken[s] {
			taken[s] = true
			shown = append(shown, b)
		}
	}
	return pointsOf(shown), nil
}

// sheet is a page of many lines of one cleaned lead.
type sheet struct {
	// Envelope has the lowest and the highest µV of each column as packed float32, line after line.
	Envelope []byte `json:"envelope"`
	Beats    points `json:"beats"`
	// Grades has the lead's in each window, from FirstWindow on.
	Grades      []byte `json:"grades"`
	FirstWindow int64  `json:"first_window"`
	Revision    string `json:"revision"`
	// Lead is the one that was asked for, or the clearest if that was negative.
	Lead int `json:"lead"`
}

// clearestLead goes by the grades from one window up to another. Among equals it prefers II.
func (r *recording) clearestLead(from, end int64) int {
	faults := make([]int, len(r.Input.Leads))
	for window := from; window < end; window++ {
		for lead, grade := range r.gradesOf(window - r.FirstWindow()) {
			faults[lead] += max(0, int(grade)-slices.Index(store.Qualities, result.Restored))
		}
	}
	if usual := slices.Index(r.Input.Leads, "II"); usual >= 0 && faults[usual] == slices.Min(faults) {
		return usual
	}
	return slices.Index(faults, slices.Min(faults))
}

func (r *recording) sheet(q query) (sheet, error) {
	const mostLines, longestLineS = 60, 120
	lines := max(1, min(q.lines, mostLines))
	lineS := (q.toS - q.fromS) / float64(lines)
	if !(lineS >= 1 && lineS <= longestLineS) {
		return sheet{}, errQuery
	}
	firstWindow := max(r.FirstWindow(), int64(q.fromS/result.WindowS))
	endWindow := min(r.FirstWindow()+r.windowCount(), int64(math.Ceil(q.toS/result.WindowS)))
	if q.lead < 0 {
		q.lead = r.clearestLead(firstWindow, endWindow)
	}
	all := newEnvelopes(1, int64(lines*q.columns))[0]
	const linesPerRead = 10 // several lines share a page of the file
	var uv []float32
	sampleAt := func(column int) int64 {
		return base.Samples(q.fromS+lineS*float64(column)/float64(q.columns), r.Input.RateHz)
	}
	for line := 0; line < lines; line += linesPerRead {
		first, end := line*q.columns, min(lines, line+linesPerRead)*q.columns
		start := sampleAt(first)
		uv = vec.Resize(uv, int(sampleAt(end)-start)+1)
		if err := r.CleanedLead(uv, r.leadOf(q), start); err != nil {
			return sheet{}, err
		}
		for column := first; column < end; column++ {
			// With the next column's first sample, the trace has no holes.
			all.include(int64(column), uv[sampleAt(column)-start:sampleAt(column+1)-start+1])
		}
	}
	s := sheet{Envelope: packed(all), Beats: pointsOf(r.beats.between(q.fromS, q.toS)), Grades: []byte{}}
	s.Revision, s.FirstWindow, s.Lead = r.history.Revision, firstWindow, r.leadOf(q)
	for window := firstWindow; window < endWindow; window++ {
		s.Grades = append(s.Grades, r.gradesOf(window - r.FirstWindow())[r.leadOf(q)])
	}
	return s, nil
}

// series is the trend of one measurement over the whole recording.
type series struct {
	Name string `json:"name"`
	Unit string `json:"unit"`
	// Range has the lowest and the highest minute of each column, in turn, as packed float32.
	Range []byte `json:"range"`
}

// measurements has the columns from the start of the first minute to the end of the last.
type measurements struct {
	result.Span
	Series []series `json:"series"`
}

func (r *recording) measurements(q query) (m measurements, err error) {
	m.Span = result.Span{StartS: 60 * math.Floor(r.Settings.FromS/60), EndS: 60 * math.Ceil(r.Settings.ToS/60)}
	columns := min(q.columns, int(m.EndS-m.StartS)/60)
	m.Series = []series{{Name: "PR"}, {Name: "QRS"}, {Name: "QT"}, {Name: "QTc"}}
	intervals := len(m.Series)
	for _, lead := range r.Input.Leads {
		m.Series = append(m.Series, series{Name: "ST " + lead})
	}
	ranges := newEnvelopes(len(m.Series), int64(columns))
	err = r.VisitMeasurements(func(row *store.Measurement) {
		column := int64(columnOf(row.StartS+30, m.Span, columns))
		for k, ms := range [...]float32{row.PRMs, row.QRSMs, row.QTMs, row.QTcMs} {
			ranges[k].include(column, []float32{ms})
		}
		ranges[intervals+row.Lead].include(column, []float32{row.STUV})
	})
	for k := range m.Series {
		m.Series[k].Unit, m.Series[k].Range = "ms", packed(ranges[k])
		if k >= intervals {
			m.Series[k].Unit = "µV"
		}
	}
	return m, err
}
