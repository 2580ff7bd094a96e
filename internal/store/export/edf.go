package export

import (
	"bufio"
	"context"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/holter-ica/holter/edf"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/input"
)

// edfJob is the state of one EDF+ or BDF+ export.
type edfJob struct {
	Job
	grid
	layout      recordLayout
	sampleBytes int
	// marks are the annotations that say what EDF cannot: invalid samples, and the true end.
	marks []input.Annotation
}

// EDF writes an EDF+ file, or with bdf set a BDF+ file. It is discontinuous only if there are gaps
// and they are not filled.
func (j Job) EDF(ctx context.Context, bdf bool) error {
	e, extension := &edfJob{Job: j, sampleBytes: 2}, ".edf"
	if bdf {
		e.sampleBytes, extension = 3, ".bdf"
	}
	var err error
	e.grid, err = j.grid()
	if err != nil {
		return err
	}
	ranges, err := e.findInvalid(ctx)
	if err != nil {
		return err
	}
	header, annotationBytes, err := e.plan(ranges)
	if err != nil {
		return err
	}
	file, err := j.Create(extension)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	w, err := edf.NewWriter(out, header, annotationBytes)
	if err != nil {
		return err
	}
	for k, s := range w.Header().Signals {
		j.warnRounded(k, s.Step(), "a .bdf or .parquet file keeps more")
	}
	if err := e.writeRecords(ctx, w, annotationBytes, ranges); err != nil {
		return err
	}
	return out.Flush()
}

func (e *edfJob) findInvalid(ctx context.Context) ([]extremes, error) {
	type openRun struct {
		mark int
		end  int64
	}
	open := map[int]openRun{}
	return e.scan(ctx, e.grid, func(k int, from, to int64) {
		run, ok := open[k]
		rateHz := e.signal(k).RateHz
		if !ok || run.end != from {
			run.mark = len(e.marks)
			e.marks = append(e.marks, e.invalidMark(k, float64(from)/rateHz, 0))
		}
		e.marks[run.mark].DurationS = float64(to)/rateHz - e.seconds(e.first) - e.marks[run.mark].OnsetS
		open[k] = openRun{run.mark, to}
	})
}

func (e *edfJob) invalidMark(k int, atS, durationS float64) input.Annotation {
	return input.Annotation{
		OnsetS: atS - e.seconds(e.first), DurationS: durationS,
		Text: fmt.Sprintf("%s%d %s", input.EDFInvalid, k+1, e.signal(k).Label),
	}
}

// events yields every annotation of the file.
func (e *edfJob) events() iter.Seq2[edf.Annotation, error] {
	return func(yield func(edf.Annotation, error) bool) {
		for a, err := range input.Listed(e.marks, e.annotations(e.grid)) {
			if !yield(edf.Annotation{Onset: ticks(a.OnsetS), Duration: ticks(a.DurationS), Text: a.Text}, err) {
				return
			}
		}
	}
}

// ticks rounds to the 100 ns that EDF+ readers resolve.
func ticks(seconds float64) time.Duration { return time.Duration(math.Round(seconds*1e7)) * 100 }

func (e *edfJob) annotationSizes() (total, largest int, err error) {
	for a, err := range e.events() {
		if err != nil {
			return 0, 0, err
		}
		total += a.Size()
		largest = max(largest, a.Size())
	}
	return total, largest, nil
}

// plan settles the records, and the room for annotations in each.
func (e *edfJob) plan(ranges []extremes) (h edf.Header, annotationBytes int, err error) {
	if e.FillGaps {
		e.markFilledGaps(e.first, e.end)
	}
	total, largest, err := e.annotationSizes()
	if err != nil {
		return h, 0, err
	}
	const markBytes = 80 // padding and gaps add a few marks below
	reserved := largest + markBytes*(len(e.Signals)+2)
	var ok bool
	e.layout, ok = chooseRecord(e.grid, e.sampleBytes, reserved, float64(total)/float64(e.end-e.first))
	if !ok {
		return h, 0, fmt.Errorf("%s: its signals and annotations do not fit an EDF+ data record; "+
			"pick fewer with Options.Leads, or write .hea or .parquet", e.Recording.Path)
	}
	if drift := math.Abs(e.layout.duration.Seconds()*e.rateHz/float64(e.layout.frames) - 1); drift > 1e-9 {
		e.Warn(fmt.Sprintf("EDF cannot state a rate of %g Hz exactly; its clock is off by %.2g ms an hour",
			e.signal(0).RateHz, drift*3.6e6))
	}
	r := e.Recording
	h = edf.Header{
		BDF: e.sampleBytes == 3, Recording: "Startdate X X X " + input.EDFEquipment,
		Start: e.start(e.grid), HasDate: r.HasDate, RecordDuration: e.layout.duration,
	}
	if e.KeepPatient {
		h.Patient = r.Patient
		if r.Format == input.FormatWFDB {
			h.Patient = r.Notes
		}
	}
	next := e.first
	for frame := range e.records {
		h.Records++
		h.Discontinuous = h.Discontinuous || frame != next
		next = frame + e.layout.frames
		if !e.FillGaps {
			e.markFilledGaps(frame, min(next, e.end))
		}
	}
	e.warnOfReaders(h)
	if next > e.end {
		e.marks = append(e.marks, input.Annotation{OnsetS: e.seconds(e.end - e.first), Text: input.EDFPadding})
	}
	for k, r := range ranges {
		h.Signals = append(h.Signals, e.describe(k, r))
	}
	total, largest, err = e.annotationSizes()
	// Packed in order, each record then takes at least its share for as long as any are left.
	return h, largest + int((int64(total)+h.Records-1)/h.Records), err
}

// warnOfReaders tells of what EDF cannot hold, or holds in a way that common readers get wrong.
func (e *edfJob) warnOfReaders(h edf.Header) {
	const firstYear, lastYear = 1985, 2084
	date := h.Start.Format(time.DateOnly)
	switch {
	case h.HasDate && h.Start.Year() < firstYear:
		e.Warn(fmt.Sprintf("EDF cannot hold the date %s, which is before %d; it is written as unknown",
			date, firstYear))
	case h.HasDate && h.Start.Year() > lastYear:
		e.Warn(fmt.Sprintf("the date %s is after %d, so EDF+ has it only in its recording field; "+
			"some readers refuse such a file, and .hea or .parquet hold any date", date, lastYear))
	}
	if h.Discontinuous {
		e.Warn("the recording has gaps, so the file is EDF+D; pyedflib refuses that, and MNE closes the gaps, " +
			"so that later samples come early; --fill-gaps writes a continuous file with the gaps marked")
	}
}

// records yields the first frame of each data record. One that would begin in a gap begins after it.
func (e *edfJob) records(yield func(frame int64) bool) {
	frame, gaps := e.first, e.Recording.Gaps
	if e.FillGaps {
		gaps = nil
	}
	for from, to := range base.Recorded(gaps, e.rateHz, base.Between(e.first, e.end)) {
		for frame = max(frame, from); frame < to; frame += e.layout.frames {
			if !yield(frame) {
				return
			}
		}
	}
}

// markFilledGaps marks as invalid the parts of gaps that fall within a record.
func (e *edfJob) markFilledGaps(from, to int64) {
	mark := func(start, end int64) {
		for k := range e.Signals {
			if start < end {
				e.marks = append(e.marks, e.invalidMark(k, e.seconds(start), e.seconds(end-start)))
			}
		}
	}
	for start, end := range base.Recorded(e.Recording.Gaps, e.rateHz, base.Between(from, to)) {
		mark(from, start)
		from = end
	}
	mark(from, to)
}

// describe keeps a signal's own steps where the header can state them exactly, and otherwise
// spreads its values over the whole digital range.
func (e *edfJob) describe(k int, r extremes) edf.Signal {
	const labelBytes, unitBytes, numberBytes = 16, 8, 8
	s := e.signal(k)
	half := 1 << (8*e.sampleBytes - 1)
	out := edf.Signal{
		Label: s.Label, Transducer: s.Transducer, Unit: s.Unit, Prefiltering: s.Prefiltering,
		SamplesPerRecord: int(e.layout.frames * e.perFrame[k]),
		PhysicalMin:      r.low, PhysicalMax: max(r.high, r.low+s.Step), DigitalMin: -half, DigitalMax: half - 1,
	}
	if strings.HasSuffix(strings.ToLower(s.Label), "df annotations") { // reserved
		out.Label = "_" + s.Label
	}
	if len(text.ASCII(out.Label)) > labelBytes || len(text.ASCII(s.Unit)) > unitBytes {
		e.Warn(fmt.Sprintf("EDF allows %d characters for a label and %d for a unit; those of signal %q are cut",
			labelBytes, unitBytes, s.Label))
	}
	fits := func(x float64) bool {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 11, 64), 64)
		return len(strconv.FormatFloat(rounded, 'f', -1, 64)) <= numberBytes
	}
	// Viewers take a sample at the edge of the range for clipped, so leave a step spare if possible.
	for _, spare := range []float64{1, 0} {
		low, high := r.low-spare*s.Step, r.high+spare*s.Step
		if steps := int(math.Round((high - low) / s.Step)); steps > 0 && steps < 2*half && fits(low) && fits(high) {
			out.PhysicalMin, out.PhysicalMax = low, high
			out.DigitalMin = max(-half, min(int(math.Round(low/s.Step)), half-1-steps))
			out.DigitalMax = out.DigitalMin + steps
			break
		}
	}
	return out
}

func (e *edfJob) writeRecords(ctx context.Context, w *edf.Writer, room int, ranges []extremes) error {
	next, stop := iter.Pull2(e.events())
	defer stop()
	waiting, err, more := next()
	signals, held := make([][]float64, len(e.Signals)), make([]float64, len(e.Signals))
	for k, r := range ranges {
		held[k] = max(r.low, min(0, r.high))
	}
	var packed []edf.Annotation
	var onset time.Duration
	expected := e.first
	for frame := range e.records {
		packed = packed[:0]
		for used := 0; more && err == nil && used+waiting.Size() <= room; waiting, err, more = next() {
			packed = append(packed, waiting)
			used += waiting.Size()
		}
		if err == nil {
			err = ctx.Err()
		}
		if err == nil {
			err = e.read(signals, e.grid, frame, min(e.layout.frames, e.end-frame))
		}
		if err != nil {
			return err
		}
		for k := range signals {
			signals[k] = holdLast(signals[k], int(e.layout.frames*e.perFrame[k]), &held[k])
		}
		if frame != expected {
			onset = max(onset, ticks(e.seconds(frame-e.first)))
		}
		if err := w.WriteRecord(onset, signals, packed); err != nil {
			return err
		}
		onset += e.layout.duration
		expected = frame + e.layout.frames
	}
	return w.Close()
}

// holdLast pads values to a length, and puts the last valid value in place of invalid ones and of
// the padding. That makes no step for a filter to ring on, or a detector to take for a beat.
func holdLast(values []float64, length int, last *float64) []float64 {
	for i, value := range values {
		if !math.IsNaN(value) {
			*last = value
		}
		values[i] = *last
	}
	for len(values) < length {
		values = append(values, *last)
	}
	return values
}
