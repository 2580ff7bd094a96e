package report

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

const (
	stripLeftMM = 10
	stripS      = float64(widthMM-stripLeftMM) / page.MMPerS
	stripLeads  = 3
	// A trace is cut off this far from its baseline.
	tallestMM = 40
)

// line is one line of a strip. Originals has a figure for each lead that cleaning changed, so that a page may
// end between them.
type line struct {
	Cleaned   *page.Figure
	Originals []*page.Figure
}

// excerpt is the signal of a strip, with a row for every lead.
type excerpt struct {
	first             int64
	cleaned, original [][]float32
	beats             []result.Beat
	windows           []result.Window
}

func (v *view) drawStrips() error {
	v.chooseStrips()
	// The tables are read fastest in order of time.
	var inOrder []*strip
	for i := range v.Strips {
		inOrder = append(inOrder, &v.Strips[i])
	}
	slices.SortStableFunc(inOrder, func(a, b *strip) int { return cmp.Compare(a.startS, b.startS) })
	var e excerpt
	for _, s := range inOrder {
		if err := v.draw(s, &e); err != nil {
			return err
		}
	}
	return nil
}

// pickLeads returns the wanted lead, and those that are most readable. Among equals it prefers II, V2 and
// V5, which see most of the heart.
func (v *view) pickLeads(wanted string, windows []result.Window, most int) (leads []int) {
	merit := make([]int, len(v.Input.Leads))
	for i, w := range windows {
		merit[i%len(merit)] -= 2 * max(0, slices.Index(store.Qualities, w.Quality)-1)
	}
	for lead, name := range v.Input.Leads {
		leads = append(leads, lead)
		if name == wanted {
			merit[lead] = math.MaxInt32
		} else if slices.Contains([]string{"II", "V2", "V5"}, name) {
			merit[lead]++
		}
	}
	slices.SortStableFunc(leads, func(a, b int) int { return merit[b] - merit[a] })
	return slices.Sorted(slices.Values(leads[:min(most, len(leads))]))
}

func (v *view) pastSecondS() float64 { return float64(v.Clock.Start.Nanosecond()) / 1e9 }

// read reuses the excerpt's storage.
func (v *view) read(e *excerpt, startS, lengthS float64) error {
	results, rateHz := v.in.Results, v.Input.RateHz
	e.first = base.Samples(startS, rateHz)
	end := max(e.first+1, min(results.Samples.End, e.first+int64(lengthS*rateHz)))
	e.original = vec.ResizeRows(e.original, len(v.Input.Leads), int(end-e.first))
	e.cleaned = vec.ResizeRows(e.cleaned, len(v.Input.Leads), int(end-e.first))
	var beatsErr, windowsErr error
	e.beats, beatsErr = results.Beats(e.first, end)
	e.windows, windowsErr = results.Windows(results.WindowOf(e.first), results.WindowOf(end-1)+1)
	return cmp.Or(beatsErr, windowsErr, results.Cleaned(e.cleaned, e.first), v.in.Original.Read(e.original, e.first))
}

func (v *view) draw(s *strip, e *excerpt) error {
	if s.isTwelve {
		return v.drawTwelve(s, e)
	}
	// A strip begins on a large square, so that whole seconds fall on the grid.
	lengthS := float64(s.lines) * stripS
	startS := math.Round(5*(min(s.startS, v.Settings.ToS-lengthS)+v.pastSecondS()))/5 - v.pastSecondS()
	startS = max(v.Settings.FromS, startS)
	if err := v.read(e, startS, lengthS); err != nil {
		return err
	}
	most := stripLeads
	if s.isAlone {
		most = 1
	} else if s.lines > 1 || s.isMinor {
		most = 2
	}
	leads := v.pickLeads(s.lead, e.windows, most)
	s.Time, s.Grades = v.Clock.At(startS), v.describeGrades(leads, e.windows)
	samples := int(stripS * v.Input.RateHz)
	for k := range s.lines {
		lineS := startS + float64(k)*stripS
		from := base.Samples(lineS, v.Input.RateHz) - e.first
		if from >= int64(len(e.cleaned[0])) {
			break
		}
		part := base.Between(from, min(from+int64(samples), int64(len(e.cleaned[0]))))
		l := line{Cleaned: v.drawLeads(s.Title, "cleaned", leads, e.cleaned, part)}
		v.annotate(l.Cleaned, lineS, e.beats, s.event)
		for _, lead := range leads {
			if v.OriginalNote == "" && (s.isAlone || v.wasChanged(e, lead, part)) {
				f := v.drawLeads(s.Title+", before cleaning", "original", []int{lead}, e.original, part)
				f.Label(widthMM-1, 3.2, "end halo", "before cleaning, from "+v.Clock.At(lineS))
				l.Originals = append(l.Originals, f)
			}
		}
		s.Lines = append(s.Lines, l)
	}
	return nil
}

// wasChanged reports whether cleaning did more to a part of a lead than take out drift and hum, and enough to see.
func (v *view) wasChanged(e *excerpt, lead int, part base.Span) bool {
	removed := make([]float32, part.Len())
	for i := range removed {
		original, cleaned := e.original[lead][part.Start+int64(i)], e.cleaned[lead][part.Start+int64(i)]
		if vec.IsNaN(original) != vec.IsNaN(cleaned) {
			return true
		} else if !vec.IsNaN(original) {
			removed[i] = original - cleaned
		}
	}
	first, last := v.in.Results.WindowOf(e.first+part.Start), v.in.Results.WindowOf(e.first+part.End-1)
	wasCleaned := slices.ContainsFunc(e.windows, func(w result.Window) bool {
		return w.Lead == lead && first <= w.Index && w.Index <= last && w.Route != result.RouteNone
	})
	return wasCleaned && isVisible(removed, v.Input.RateHz)
}

// isVisible reports whether a signal anywhere leaves its own drift by about the width of a printed line.
func isVisible(uv []float32, rateHz float64) bool {
	const lineUV, driftS = 40, 0.25
	reach := int(driftS * rateHz)
	sums := make([]float64, len(uv)+1)
	for i, x := range uv {
		sums[i+1] = sums[i] + float64(x)
	}
	for i, x := range uv {
		// A span that is even about the sample follows a slope up to the ends.
		side := min(reach, i, len(uv)-1-i)
		if drift := (sums[i+side+1] - sums[i-side]) / float64(2*side+1); math.Abs(float64(x)-drift) > lineUV {
			return true
		}
	}
	return false
}

// describeGrades names each lead's worst grade, unless all are good.
func (v *view) describeGrades(leads []int, windows []result.Window) string {
	var grades []string
	for _, lead := range leads {
		var own []int
		for i := lead; i < len(windows); i += len(v.Input.Leads) {
			own = append(own, slices.Index(store.Qualities, windows[i].Quality))
		}
		if len(own) == 0 || slices.Max(own) <= 0 {
			continue
		}
		grade := string(store.Qualities[slices.Max(own)])
		if slices.Min(own) < slices.Max(own) {
			grade = "partly " + grade
		}
		grades = append(grades, v.Input.Leads[lead]+" "+grade)
	}
	return strings.Join(grades, ", ")
}

// annotationMM is the room for the beats' labels above the paper, and for the times below it.
const annotationMM = 4

// drawLeads gives each lead no more height than it needs, so that a page holds several strips.
func (v *view) drawLeads(title, class string, leads []int, rows [][]float32, part base.Span) *page.Figure {
	const calibrationMM = 11
	isCleaned := class == "cleaned"
	f := &page.Figure{WidthMM: widthMM, Title: title}
	if isCleaned {
		f.HeightMM = annotationMM
	}
	paperTopMM := f.HeightMM
	for i, lead := range leads {
		x, name, top := centred(rows[lead][part.Start:part.End]), shorten(v.Input.Leads[lead], 16), f.HeightMM
		above, below := extentMM(tallestMM, x)
		if isCleaned && i == 0 {
			above = max(above, calibrationMM+3.5)
			f.Calibration(1, top+above)
		}
		f.HeightMM += above + below
		f.Path(class).Trace(x, v.Input.RateHz, stripLeftMM, top+above, top, f.HeightMM)
		f.Label(0.7, top+3.2, "halo", name)
	}
	underlay(f, paperTopMM)
	return f
}

// underlay rules the paper beneath what a figure has.
func underlay(f *page.Figure, topMM float64) {
	traces := f.Paths
	f.Paths = nil
	f.Paper(topMM)
	f.Paths = append(f.Paths, traces...)
}

// labelBeats writes the letters of the beats of a span that is drawn from leftMM on.
func (v *view) labelBeats(f *page.Figure, beats []result.Beat, span base.Span, leftMM float64) {
	for _, beat := range beats {
		class := "middle strong"
		if beat.Label == result.Normal {
			class = "middle muted"
		}
		if span.Contains(beat.Sample) {
			x := leftMM + float64(beat.Sample-span.Start)/v.Input.RateHz*page.MMPerS
			f.Label(min(x, widthMM-1), annotationMM-1, class, store.KindOf(beat).Letter())
		}
	}
}

// annotate adds the beats' labels, the times, and a bar under the event or a line at its moment.
func (v *view) annotate(f *page.Figure, startS float64, beats []result.Beat, event result.Span) {
	x := func(atS float64) float64 { return stripLeftMM + max(0, min(atS-startS, stripS))*page.MMPerS }
	if event.EndS > 0 && event.EndS >= startS && event.StartS < startS+stripS {
		const barMM = 0.8
		f.Path("swt").Box(x(event.StartS)-barMM/2, f.HeightMM-barMM, x(event.EndS)+barMM/2, f.HeightMM)
		if event.StartS == event.EndS {
			f.Path("second").Line(x(event.StartS), annotationMM, x(event.StartS), f.HeightMM)
		}
	}
	f.HeightMM += annotationMM
	v.labelBeats(f, beats, base.SpanOf(result.Span{StartS: startS, EndS: startS + stripS}, v.Input.RateHz),
		stripLeftMM)
	endS := min(startS+stripS-0.3, v.Settings.ToS)
	for atS := math.Ceil(startS+v.pastSecondS()-1e-6) - v.pastSecondS(); atS < endS; atS++ {
		f.Label(x(atS), f.HeightMM-0.8, "middle muted", v.Clock.Time(atS).Format(time.TimeOnly))
	}
}
