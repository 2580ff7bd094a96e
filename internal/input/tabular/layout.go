package tabular

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input/label"
)

// headRows span several beats at any usual rate, so that no lead only rises in them.
const headRows = 4096

// Layout is what a table's first rows tell of it.
type Layout struct {
	Header
	// Signals has the positions of the columns that are no time, count or text.
	Signals []int
	// Rows counts the first rows, up to some thousands.
	Rows int

	source Source
	// head has those rows by column.
	head [][]float64
	// times has the columns of time, the steadiest first, and counter is a column that counts rows, or -1.
	times   []int
	counter int
	// inDays has the columns of time that count days, as spreadsheets do, with the day that is 1970-01-01.
	inDays map[int]float64
	// key is a column that says which signal a row belongs to, or -1.
	key int
	// isOneSignals is set for the rows of one such signal.
	isOneSignals bool
}

var (
	counterPattern = regexp.MustCompile(
		`(?i)index|idx|seq|counter|packet|^unnamed|^(sample|row|frame)[ _]?(#|n|no|nr|num|number|id)$|` +
			`^(n|no|nr|id|#)$`)
)

// Survey reads the first rows of a table.
func Survey(source Source) (*Layout, error) {
	l := &Layout{Header: source.Header(), source: source, counter: -1, key: -1, inDays: map[int]float64{}}
	if len(l.Columns) > base.MaxSignals {
		return nil, fmt.Errorf("it has %d columns and the limit is %d; a table needs a row per sample and a "+
			"column per signal", len(l.Columns), base.MaxSignals)
	}
	l.head = make([][]float64, len(l.Columns))
	row := make([]float64, len(l.Columns))
	for ; l.Rows < headRows; l.Rows++ {
		if err := source.Next(row); err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		for column, value := range row {
			l.head[column] = append(l.head[column], value)
		}
	}
	for column := range l.Columns {
		l.assign(column)
	}
	// A device's own stamps are steadier than the time at which a phone received them.
	slices.SortStableFunc(l.times, func(a, b int) int { return cmp.Compare(l.steadiness(b), l.steadiness(a)) })
	l.key = l.findKey()
	return l, nil
}

// readAsDays turns a column of days into a clock, if it rises by the period of a lead.
func (l *Layout) readAsDays(column int, t trend) {
	const dayS, firstSerial, lastSerial, serialOf1970 = 86400, 30_000, 80_000, 25_569
	c, periodS := &l.Columns[column], dayS*(t.last-t.first)/float64(t.steps)
	isSerial := t.first >= firstSerial && t.first <= lastSerial
	isFast := periodS >= 0 && periodS < 1.0/base.MinLeadRateHz*1.5
	if SecondsIn(c.Unit) != 0 || !isFast || !(isSerial || t.first > 0 && t.first < 1 &&
		periodS > 1.0/base.MaxLeadRateHz) {
		return
	}
	c.Kind, l.inDays[column] = Clock, 0
	if isSerial {
		l.inDays[column] = serialOf1970
	}
	for row, days := range l.head[column] {
		l.head[column][row] = (days - l.inDays[column]) * dayS
	}
}

// next reads a row after the head.
func (l *Layout) next(row []float64) error {
	const dayS = 86400
	err := l.source.Next(row)
	if len(l.inDays) > 0 {
		for column, zero := range l.inDays {
			row[column] = (row[column] - zero) * dayS
		}
	}
	return err
}

// visitRows goes through all rows, from the first. It can be called once.
func (l *Layout) visitRows(visit func(row []float64) error) error {
	row := make([]float64, len(l.Columns))
	for read := 0; ; read++ {
		if read < l.Rows {
			for column, values := range l.head {
				row[column] = values[read]
			}
		} else if err := l.next(row); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
}

func (l *Layout) assign(column int) {
	c, t := l.Columns[column], trendOf(l.head[column])
	name, isStandard := label.Standard(c.Name)
	_, isVoltage := label.MicrovoltsPer(c.Unit)
	isTime := timePattern.MatchString(c.Name) && !isVoltage
	// x may be the abscissa, and i the index.
	isLead := !isTime && (isVoltage || label.IsECG(c.Name) || isStandard && name != "X" && c.Name != "i")
	switch {
	case c.Kind == Text:
	case c.Kind == Clock:
		l.times = append(l.times, column)
	case isLead || len(l.Columns) == 1:
		l.Signals = append(l.Signals, column)
	case t.counts() && SecondsIn(c.Unit) == 0 && epochUnitS(t.first) == 0:
		if l.counter < 0 {
			l.counter = column
		}
	case counterPattern.MatchString(c.Name) && SecondsIn(c.Unit) == 0:
	case isTime, t.climbs():
		l.readAsDays(column, t)
		l.times = append(l.times, column)
	default:
		l.Signals = append(l.Signals, column)
	}
}

// trend sums up the steps between a column's valid values.
type trend struct {
	first, last, low, high    float64
	steps, rises, falls, ones int
	fractional                bool
}

func trendOf(values []float64) (t trend) {
	valid := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(valid) == 0 {
		return t
	}
	t = trend{first: valid[0], last: valid[len(valid)-1], low: slices.Min(valid), high: slices.Max(valid)}
	for i, value := range valid[1:] {
		t.steps++
		t.fractional = t.fractional || value != math.Trunc(value)
		if value > valid[i] {
			t.rises++
		} else if value < valid[i] {
			t.falls++
		}
		if value == valid[i]+1 {
			t.ones++
		}
	}
	return t
}

// counts allows for a counter that wraps every 16 rows, and for lost rows.
func (t trend) counts() bool { return !t.fractional && t.steps > 0 && 5*t.ones >= 4*t.steps }

// climbs allows for the stamps of packets that jitter, and rules out a flag that is set once.
func (t trend) climbs() bool {
	const fewestRises = 8
	return t.rises >= fewestRises && 10*t.falls <= t.rises && t.last-t.first >= 0.9*(t.high-t.low)
}

// steadiness is the share, in whole twentieths, of the rows at which a column of time takes its usual step.
// Among equals, one whose unit is known comes first.
func (l *Layout) steadiness(column int) float64 {
	values := l.head[column]
	var steps []float64
	for i := 1; i < len(values); i++ {
		if step := values[i] - values[i-1]; step > 0 {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 {
		return -1
	}
	usual := median(steps)
	steps = slices.DeleteFunc(steps, func(step float64) bool { return math.Abs(step/usual-1) > 0.01 })
	score := math.Round(20 * float64(len(steps)) / float64(len(values)))
	if l.unitS(column) != 0 {
		score += 0.5
	}
	if trendOf(values).climbs() {
		score += 100
	}
	return score
}

// unitS returns the length of the unit of a column of time, or 0 if neither its heading nor its size tells.
func (l *Layout) unitS(column int) float64 {
	if l.Columns[column].Kind == Clock {
		return 1
	}
	return cmp.Or(SecondsIn(l.Columns[column].Unit), epochUnitS(trendOf(l.head[column]).first))
}

// epochUnitS returns the unit in which a stamp is a Unix time from 2001 to 2065, or 0 if there is none.
// Earlier years would take in devices that count from 2000, or from when they were switched on.
func epochUnitS(stamp float64) float64 {
	for _, unitS := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if seconds := stamp * unitS; seconds >= 1e9 && seconds < 3e9 {
			return unitS
		}
	}
	return 0
}

// median sorts its values, of which there must be some.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// RoughRateHz returns the rate that the header or the first rows give, or 0 if they give none.
func (l *Layout) RoughRateHz() float64 {
	if l.RateHz != 0 || len(l.times) == 0 {
		return l.RateHz
	}
	var t timeline
	var row int64
	for i, stamp := range l.head[l.times[0]] {
		if l.key < 0 || l.head[l.key][i] == l.head[l.key][0] {
			t.add(row, stamp)
			row++
		}
	}
	if !t.finish() {
		return 0
	}
	return 1 / (t.period * cmp.Or(l.unitS(l.times[0]), likelyUnitS(t.period), 1))
}

// HasStamps reports whether some column tells the time.
func (l *Layout) HasStamps() bool { return len(l.times) > 0 }

// likelyUnitS returns the unit in which a period is that of a lead, or 0. At most one is, since the
// rates of leads span less than a factor of 1000.
func likelyUnitS(period float64) float64 {
	const slack = 1.01
	for _, unitS := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if hz := 1 / (period * unitS); hz*slack >= base.MinLeadRateHz && hz <= base.MaxLeadRateHz*slack {
			return unitS
		}
	}
	return 0
}

// FirstValue returns the first value of the column with some name.
func (l *Layout) FirstValue(name string) (float64, bool) {
	column := slices.IndexFunc(l.Columns, func(c Column) bool { return c.Name == name })
	if column < 0 || l.Rows == 0 {
		return 0, false
	}
	return l.head[column][0], !math.IsNaN(l.head[column][0])
}

// IsSmooth reports whether a column's first values follow one another as the samples of a waveform do,
// and not as a list of intervals or results does.
func (l *Layout) IsSmooth(column int) bool {
	values := slices.DeleteFunc(slices.Clone(l.head[column]), math.IsNaN)
	if len(values) < 2 {
		return false
	}
	// A column of grades or flags seldom moves either, but its least move is a good part of its range.
	steps, least := make([]float64, len(values)-1), math.Inf(1)
	for i := range steps {
		steps[i] = math.Abs(values[i+1] - values[i])
		if steps[i] > 0 {
			least = min(least, steps[i])
		}
	}
	const stepsInRange = 15 // an ECG spends most of its time between the complexes
	return stepsInRange*max(median(steps), least) < slices.Max(values)-slices.Min(values)
}
