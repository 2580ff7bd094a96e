package tabular

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input/label"
)

// A table in long form has a row per sample of each signal, and a key that says which. The signals may take turns, or
// stand in blocks. It is told by its data: each key's rows go through the same times.

// mostKeys allows for as many other signals as leads.
const mostKeys = 2 * base.MaxLeads

// Blocks is the error of a Load that found, after the first rows, that signals stand in blocks. The caller must survey
// the table anew, and call SetKey.
type Blocks struct{ key int }

func (Blocks) Error() string { return "its signals stand in blocks" }

// SetKey passes on what an earlier Load found.
func (l *Layout) SetKey(b Blocks) { l.key = b.key }

// personPattern matches a key whose values are different recordings.
var personPattern = regexp.MustCompile(`(?i)patient|subject|person|participant|record|session|trial|file|user`)

// keyCandidates are the columns whose first values could be the names or the numbers of signals.
func (l *Layout) keyCandidates() (columns []int) {
	for column, c := range l.Columns {
		t := trendOf(l.head[column])
		_, isVoltage := label.MicrovoltsPer(c.Unit)
		isNumbering := c.Kind == Number && !t.fractional && t.low >= 0 && t.high <= mostKeys && !isVoltage &&
			!slices.Contains(l.times, column) && (len(l.Signals) > 1 || !slices.Contains(l.Signals, column))
		if c.Kind == Text || isNumbering {
			columns = append(columns, column)
		}
	}
	return columns
}

func (l *Layout) findKey() int {
	for _, column := range l.keyCandidates() {
		rows := map[float64][]int{}
		for row, key := range l.head[column] {
			if !math.IsNaN(key) {
				rows[key] = append(rows[key], row)
			}
		}
		if len(rows) > 1 && len(rows) <= mostKeys && l.areSignals(column, rows) {
			return column
		}
	}
	return -1
}

// areSignals is given the first rows that have each value of a column.
func (l *Layout) areSignals(column int, rows map[float64][]int) bool {
	// Each key's values alone lie much nearer each other, where signals take turns.
	const fewestRows, apartness = 8, 3
	stamps, shared, all := map[float64]float64{}, 0, 0
	var ownSteps float64
	value := slices.IndexFunc(l.Signals, func(signal int) bool { return signal != column })
	if value < 0 {
		return false
	}
	values := l.head[l.Signals[value]]
	for key, own := range rows {
		if len(own) < fewestRows {
			continue
		}
		all += len(own)
		for i, row := range own {
			if step := math.Abs(values[row] - values[own[max(0, i-1)]]); step > 0 {
				ownSteps += step
			}
			if timeColumn := l.timeColumn(); timeColumn >= 0 && timeColumn != column {
				stamp := l.head[timeColumn][row]
				if other, isSeen := stamps[stamp]; isSeen && other != key {
					shared++
				} else {
					stamps[stamp] = key
				}
			}
		}
	}
	var steps float64
	for row := 1; row < len(values); row++ {
		if step := math.Abs(values[row] - values[row-1]); step > 0 {
			steps += step
		}
	}
	if all < l.Rows/2 {
		return false
	}
	areLeads := l.Columns[column].Kind == Text && l.namesLeads(column, rows)
	// A counter within a packet also goes round at each stamp, but its rows are those of one smooth signal.
	sharesTimes := 3*shared >= all && (l.Columns[column].Kind == Text && l.takesTurns(column, len(rows)) ||
		steps >= ownSteps)
	return areLeads || sharesTimes || apartness*ownSteps < steps
}

// takesTurns reports a key that is never the same in two rows running, as no mark of a coarse stamp's rows would be.
func (l *Layout) takesTurns(column, keys int) bool {
	t := trendOf(l.head[column])
	return keys > 1 && t.rises+t.falls == t.steps
}

func (l *Layout) namesLeads(column int, rows map[float64][]int) bool {
	leads := 0
	for key := range rows {
		if l.namesLead(column, key) {
			leads++
		}
	}
	return leads > 1
}

// namesLead passes over V, which also labels a beat.
func (l *Layout) namesLead(column int, key float64) bool {
	name := l.source.TextOf(column, key)
	_, isStandard := label.Standard(name)
	return isStandard && name != "V" || label.IsECG(name)
}

// blockWatch looks for the row at which a later block begins.
type blockWatch struct {
	layout *Layout
	// candidates are the columns that have kept one value so far.
	candidates            []int
	firstStamp, lastStamp float64
}

func (l *Layout) watchBlocks() *blockWatch {
	w := &blockWatch{layout: l, firstStamp: math.NaN()}
	if !l.isOneSignals {
		w.candidates = l.keyCandidates()
	}
	return w
}

// check returns Blocks if a key changes in this row, and either the time starts over or it goes from lead to lead.
func (w *blockWatch) check(row []float64) error {
	if len(w.candidates) == 0 {
		return nil
	}
	l, startsOver := w.layout, false
	if column := l.timeColumn(); column >= 0 && !math.IsNaN(row[column]) {
		if math.IsNaN(w.firstStamp) {
			w.firstStamp, w.lastStamp = row[column], row[column]
		}
		startsOver = row[column]-w.firstStamp < (w.lastStamp-w.firstStamp)/2
		w.lastStamp = row[column]
	}
	for i := len(w.candidates) - 1; i >= 0; i-- {
		column := w.candidates[i]
		first, key := l.head[column][0], row[column]
		if key == first {
			continue
		}
		areLeads := l.Columns[column].Kind == Text && l.namesLead(column, first) && l.namesLead(column, key)
		if startsOver && !math.IsNaN(key+first) || areLeads && l.timeColumn() < 0 {
			return Blocks{column}
		}
		w.candidates = slices.Delete(w.candidates, i, i+1)
	}
	return nil
}

// keyRows holds the rows of one key in a temporary file, and is their Source.
type keyRows struct {
	Source
	header Header
	name   string
	file   temporary
	writer *bufio.Writer
	reader *bufio.Reader
	raw    []byte
}

func (k *keyRows) Header() Header { return k.header }

func (k *keyRows) Ignore(int) {}

func (k *keyRows) Warnings() []string { return nil }

func (k *keyRows) add(row []float64) error {
	k.raw = k.raw[:0]
	for _, value := range row {
		k.raw = binary.LittleEndian.AppendUint64(k.raw, math.Float64bits(value))
	}
	if _, err := k.writer.Write(k.raw); err != nil {
		return explainTemporary(err)
	}
	return nil
}

func (k *keyRows) Next(row []float64) error {
	if k.reader == nil {
		if err := k.writer.Flush(); err != nil {
			return explainTemporary(err)
		}
		k.reader = bufio.NewReader(io.NewSectionReader(k.file, 0, math.MaxInt64))
	}
	if _, err := io.ReadFull(k.reader, k.raw); err != nil {
		return err
	}
	for i := range row {
		row[i] = math.Float64frombits(binary.LittleEndian.Uint64(k.raw[8*i:]))
	}
	return nil
}

// split sorts the rows by their key. The caller must close the files, even after an error.
func (l *Layout) split(fileBytes int64) (all []*keyRows, err error) {
	header := l.Header
	header.Columns = slices.Clone(l.Columns)
	header.Columns[l.key].Kind = Text
	byKey, bytes := map[float64]*keyRows{}, int64(0)
	err = l.visitRows(func(row []float64) error {
		key := row[l.key]
		if math.IsNaN(key) {
			return nil
		}
		if bytes += 8 * int64(len(row)); bytes > MostBytes(fileBytes) || byKey[key] == nil && len(all) == mostKeys {
			return fmt.Errorf("it is in long form with over %d signals or %d MB of values, which is the limit; "+
				"pivot it to a column per signal", mostKeys, MostBytes(fileBytes)>>20)
		}
		if byKey[key] == nil {
			file, err := newTemporary()
			if err != nil {
				return err
			}
			name := fmt.Sprint("channel ", key)
			if l.Columns[l.key].Kind == Text {
				name = l.source.TextOf(l.key, key)
			}
			byKey[key] = &keyRows{Source: l.source, header: header, name: name, file: file,
				writer: bufio.NewWriter(file)}
			all = append(all, byKey[key])
		}
		return byKey[key].add(row)
	})
	return all, err
}

// loadLong reads each key's rows as a table of its own, and lays those side by side.
func (l *Layout) loadLong(statedHz float64, fileBytes int64) (_ *Table, err error) {
	keyName := l.Columns[l.key].Name
	if personPattern.MatchString(keyName) {
		return nil, fmt.Errorf("it holds several recordings, which its column %q tells apart; "+
			"save each in a file of its own", keyName)
	}
	all, err := l.split(fileBytes)
	whole := &Table{Warnings: l.source.Warnings()}
	defer func() {
		for _, rows := range all {
			rows.file.Close() // it was only scratch
		}
		if err != nil {
			whole.Close()
		}
	}()
	var failure error
	for i := 0; i < len(all) && err == nil; i++ {
		var own *Layout
		if own, err = Survey(all[i]); err != nil {
			break
		}
		own.key, own.isOneSignals = -1, true
		// A slow signal beside the leads may have no steady rate, and the rate that the user states is not its own.
		isLead := func(name string) bool { return !label.IsOther(name) || label.IsECG(name) }
		if !isLead(all[i].name) {
			whole.warn("the rows of %q are left out, since that is no ECG", all[i].name)
		} else if table, failed := own.Load(statedHz, fileBytes); failed != nil {
			failure = cmp.Or(failure, fmt.Errorf("in the rows of one of its signals, %w", failed))
		} else {
			err = whole.addKey(table, all[i].name)
		}
	}
	if err = cmp.Or(err, failure); err != nil {
		return nil, err
	}
	if len(whole.keys) == 0 {
		return nil, errors.New("none of its signals is an ECG; name a file that holds the ECG itself")
	}
	whole.alignKeys()
	if slices.ContainsFunc(whole.Signals, func(s Signal) bool { return !IsFamiliar(s.Name) }) {
		whole.warn("its rows are read as those of %d leads of one recording, which its column %q tells apart",
			len(whole.keys), keyName)
	}
	return whole, nil
}

// addKey takes over a table, even if it fails.
func (t *Table) addKey(own *Table, name string) error {
	const agreement = 1e-4
	t.keys = append(t.keys, own)
	if first := t.keys[0]; math.Abs(own.RateHz/first.RateHz-1) > agreement {
		return fmt.Errorf("it is in long form, and its signals have rates of %g and %g Hz; keep those of one rate",
			first.RateHz, own.RateHz)
	}
	for i, s := range own.Signals {
		named := Named(name)
		s.Unit = cmp.Or(named.Unit, s.Unit)
		if len(own.Signals) > 1 {
			named.Name += " " + s.Name
		}
		s.Name, s.key, s.stored, s.IsKeyed = named.Name, own, i, len(own.Signals) == 1
		t.Signals = append(t.Signals, s)
	}
	for _, warning := range own.Warnings {
		if !slices.Contains(t.Warnings, warning) {
			t.Warnings = append(t.Warnings, warning)
		}
	}
	return nil
}

// alignKeys starts the table with its earliest signal. Its gaps are those that all signals have.
func (t *Table) alignKeys() {
	first := slices.MinFunc(t.keys, func(a, b *Table) int { return cmp.Compare(a.FirstS, b.FirstS) })
	t.RateHz, t.Start, t.HasDate, t.HasTime, t.FirstS = first.RateHz, first.Start, first.HasDate, first.HasTime,
		first.FirstS
	t.Gaps = first.Gaps
	for _, own := range t.keys {
		own.offset = base.Samples(min(own.FirstS-t.FirstS, base.MaxSeconds), t.RateHz)
		t.Samples = max(t.Samples, own.offset+own.Samples)
		t.Gaps = slices.DeleteFunc(slices.Clone(t.Gaps), func(gap base.Span) bool {
			_, isShared := slices.BinarySearchFunc(own.Gaps, gap.Shift(-own.offset), func(a, b base.Span) int {
				return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
			})
			return !isShared
		})
	}
}
