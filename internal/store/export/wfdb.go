package export

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/wfdb"
)

// WFDB writes a header and a signal file. It uses format 16, or with wide set a larger format where
// that keeps every step. Gaps become invalid samples.
func (j Job) WFDB(ctx context.Context, wide bool) error {
	g, err := j.grid()
	if err != nil {
		return err
	}
	ranges, err := j.scan(ctx, g, nil)
	if err != nil {
		return err
	}
	header, scales := j.wfdbHeader(g, ranges, wide)
	samples, err := j.Create(".dat")
	if err != nil {
		return err
	}
	w, err := wfdb.NewWriter(samples, header)
	if err != nil {
		return err
	}
	err = j.pieces(ctx, g, g.first, g.end, func(_ int64, signals [][]float64) error {
		for k, values := range signals {
			for i := range values {
				values[i] *= scales[k]
			}
		}
		return w.Write(signals)
	})
	if err != nil {
		return err
	}
	headerFile, err := j.Create(".hea")
	if err != nil {
		return err
	}
	return w.Finish(headerFile, j.Name)
}

// wfdbHeader also returns the factor that takes each signal to its unit there: voltages are in mV.
func (j Job) wfdbHeader(g grid, ranges []extremes, wide bool) (wfdb.Header, []float64) {
	r := j.Recording
	h := wfdb.Header{FrameRateHz: g.rateHz, Start: j.start(g), HasDate: r.HasDate, HasTime: r.HasTime || g.first > 0}
	if j.KeepPatient {
		h.Comments = slices.DeleteFunc(strings.Split(r.Patient+"\n"+r.Notes, "\n"),
			func(line string) bool { return line == "" })
	}
	h.Comments = append(h.Comments, input.WFDBComment)
	format := 16
	largest := func() float64 { return math.Exp2(float64(format-1)) - 1 }
	// One step is spare at each end, for values that lie between steps.
	steps := func(k int) float64 { return (ranges[k].high-ranges[k].low)/j.signal(k).Step + 2 }
	for k := range j.Signals {
		for wide && format < 32 && steps(k)-2 > 2*largest()+0.5 {
			format += 8
		}
	}
	scales := make([]float64, len(j.Signals))
	for k := range j.Signals {
		s := j.signal(k)
		step, unit := s.Step, s.Unit
		low, high := math.Round(ranges[k].low/step), math.Round(ranges[k].high/step)
		if high-low > 2*largest() || math.Abs(low+high)/2 > math.MaxInt32 {
			step *= max(steps(k)/(2*largest()), math.Abs(low+high)/math.MaxInt32)
			low, high = math.Round(ranges[k].low/step), math.Round(ranges[k].high/step)
			j.warnRounded(k, step, "Parquet keeps every step")
		}
		baseline := 0
		if max(-low, high) > largest() {
			baseline = -int(math.Floor((low + high) / 2))
		}
		scales[k] = 1
		if unit != "" {
			if microvolts, ok := label.MicrovoltsPer(unit); ok {
				scales[k] = microvolts / 1000
				unit = "mV"
			}
		}
		// 200, not 199.99999999999997
		gain, _ := strconv.ParseFloat(strconv.FormatFloat(1/(step*scales[k]), 'g', 15, 64), 64)
		h.Signals = append(h.Signals, wfdb.Signal{
			Name: s.Label, Unit: unit, SamplesPerFrame: int(g.perFrame[k]), Gain: gain, Baseline: baseline,
			Format: format,
		})
	}
	return h, scales
}

// WFDBAnnotations writes the annotations and the gaps as a .atr file, if there are any.
func (j Job) WFDBAnnotations(ctx context.Context) error {
	g, err := j.grid()
	if err != nil {
		return err
	}
	var gaps []input.Annotation
	for _, gap := range j.Recording.Gaps {
		if gap.StartS > g.seconds(g.first) && gap.StartS < g.seconds(g.end) {
			gaps = append(gaps, input.Annotation{
				OnsetS: gap.StartS - g.seconds(g.first), DurationS: gap.EndS - gap.StartS, Text: "Gap",
			})
		}
	}
	// WFDB tools want annotations in order of time, and EDF+ keeps none. Each pass over them takes
	// the next batch in order, so that memory stays bounded.
	const batchSize = 1 << 16
	type entry struct {
		wfdb.Annotation
		order int
	}
	compare := func(a, b entry) int { return cmp.Or(cmp.Compare(a.Tick, b.Tick), cmp.Compare(a.order, b.order)) }
	var w *wfdb.AnnotationWriter
	for last := (entry{wfdb.Annotation{Tick: -1}, 0}); ctx.Err() == nil; {
		var batch []entry
		order, trim := 0, func() {
			slices.SortFunc(batch, compare)
			batch = batch[:min(len(batch), batchSize)]
		}
		for a, err := range input.Listed(gaps, j.annotations(g)) {
			if err != nil {
				return err
			}
			for _, mark := range toWFDB(a, g.rateHz) {
				order++
				if compare(entry{mark, order}, last) > 0 {
					batch = append(batch, entry{mark, order})
				}
			}
			if len(batch) >= 2*batchSize {
				trim()
			}
		}
		trim()
		if w == nil && len(batch) == 0 {
			return nil
		} else if w == nil {
			out, err := j.Create(".atr")
			if err != nil {
				return err
			}
			w = wfdb.NewAnnotationWriter(out)
		}
		for _, last = range batch {
			if err := w.Write(last.Annotation); err != nil {
				return err
			}
		}
		if len(batch) < batchSize {
			return w.Close()
		}
	}
	return ctx.Err()
}

// toWFDB returns the entries that stand for an annotation. Text that does not fit one goes on in
// the next, and a duration becomes a second note at its end.
func toWFDB(a input.Annotation, rateHz float64) (marks []wfdb.Annotation) {
	const maxTextBytes = 255
	note, _ := wfdb.Code(`"`)
	add := func(mark wfdb.Annotation, atS float64, text string) {
		mark.Tick = max(0, base.Samples(atS, rateHz))
		for first := true; first || text != ""; first = false {
			n := min(len(text), maxTextBytes)
			for n < len(text) && !utf8.RuneStart(text[n]) {
				n--
			}
			mark.Text, text = text[:n], text[n:]
			marks = append(marks, mark)
			mark = wfdb.Annotation{Tick: mark.Tick, Code: note}
		}
	}
	symbol, rest, _ := strings.Cut(a.Text, " ")
	switch code, isSymbol := wfdb.Code(symbol); {
	case a.WFDB.Code != 0:
		add(a.WFDB, a.OnsetS, a.WFDB.Text)
	case isSymbol && (rest == "" || symbol == "+"):
		add(wfdb.Annotation{Code: code}, a.OnsetS, rest)
	default:
		add(wfdb.Annotation{Code: note}, a.OnsetS, a.Text)
	}
	if a.DurationS > 0 {
		add(wfdb.Annotation{Code: note}, a.OnsetS+a.DurationS, "End: "+a.Text)
	}
	return marks
}
