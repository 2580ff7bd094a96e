package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/ui/page"
)

// A page of full disclosure has 60 lines of a minute, and fits Letter paper.
const (
	lineS, lineMM      = 60, 3.75
	clockMM, lineWidth = 11, 174
	// lineColumns gives five to a millimetre, which is what an office printer shows.
	lineColumns = 5 * lineWidth
)

type hourPage struct {
	Title, Note string
	Figure      *page.Figure
}

// WriteDisclosure writes all of the cleaned signal, an hour of the clock to a page, in the lead that is clearest then.
func WriteDisclosure(ctx context.Context, out io.Writer, in Input) error {
	v := newView(in)
	if err := reportTemplate.ExecuteTemplate(out, "disclosure", v); err != nil {
		return err
	}
	for _, hour := range v.Rhythm.Hours {
		p, err := v.drawHour(hour.Span)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if err := reportTemplate.ExecuteTemplate(out, "hour", p); err != nil {
			return err
		}
	}
	_, err := io.WriteString(out, "</main>\n</body>\n</html>\n")
	return err
}

func (v *view) drawHour(hour result.Span) (p hourPage, err error) {
	results, rateHz := v.in.Results, v.Input.RateHz
	span := base.SpanOf(hour, rateHz)
	windows, windowsErr := results.Windows(results.WindowOf(span.Start),
		results.WindowOf(max(span.Start, span.End-1))+1)
	beats, beatsErr := results.Beats(span.Start, span.End)
	lead := v.pickLeads("", windows, 1)[0]
	uv := make([]float32, span.Len())
	if err := cmp.Or(windowsErr, beatsErr, results.CleanedLead(uv, lead, span.Start)); err != nil {
		return p, err
	}
	// Lines begin on the clock's minutes.
	start := v.Clock.Time(hour.StartS)
	firstS := hour.StartS - float64(start.Second()) - float64(start.Nanosecond())/1e9
	lines := int(math.Ceil((hour.EndS - firstS) / lineS))
	f := &page.Figure{WidthMM: widthMM, HeightMM: lineMM * float64(lines+1), Title: "An hour of ECG"}
	shade, plain, ectopic := f.Path("shade"), f.Path("cleaned"), f.Path("ectopic")
	middleUV, mmPerUV := disclosureScale(uv, int(2*rateHz))
	for line := range lines {
		startS, zeroMM := firstS+float64(line*lineS), lineMM*float64(line+1)
		f.Label(0, zeroMM+1, "muted", v.Clock.Time(startS).Format("15:04"))
		x := func(atS float64) float64 { return clockMM + lineWidth*max(0, min(1, (atS-startS)/lineS)) }
		for _, w := range windows {
			fromS := float64(w.Index * result.WindowS)
			if left, right := x(fromS), x(fromS+result.WindowS); w.Lead == lead && !w.Quality.Trusted() &&
				left < right {
				shade.Box(left, zeroMM-lineMM/2, right, zeroMM+lineMM/2)
			}
		}
		var last *page.Path
		for column := range lineColumns {
			atS := startS + lineS*float64(column)/lineColumns
			part := base.SpanOf(result.Span{StartS: atS, EndS: atS + float64(lineS)/lineColumns}, rateHz)
			pen := plain
			if beats = beatsFrom(beats, part.Start, rateHz); isEctopicAt(beats, part.Start, rateHz) {
				pen = ectopic
			}
			if pen != last {
				pen.Lift()
			}
			for _, value := range extremesInOrder(part.Of(uv, span)) {
				y := zeroMM - max(-lineMM, min(lineMM, float64(value-middleUV)*mmPerUV))
				if pen.To(x(atS), y); last != nil && last != pen {
					last.To(x(atS), y)
				}
				last = pen
			}
		}
	}
	p.Title, p.Figure = v.Clock.At(hour.StartS)+" to "+v.Clock.At(hour.EndS), f
	p.Note = fmt.Sprintf("%s, cleaned, a minute to a line, %.1f mm/mV. Red: ectopic beats. "+
		"Shaded: poor or unreadable.", v.Input.Leads[lead], 1000*mmPerUV)
	return p, nil
}

// A beat takes its colour from beforeRS before its R peak to afterRS after it.
const beforeRS, afterRS = 0.12, 0.3

// beatsFrom drops the beats that have ended by a sample.
func beatsFrom(beats []result.Beat, sample int64, rateHz float64) []result.Beat {
	for len(beats) > 0 && beats[0].Sample+base.Samples(afterRS, rateHz) < sample {
		beats = beats[1:]
	}
	return beats
}

func isEctopicAt(ahead []result.Beat, sample int64, rateHz float64) bool {
	return len(ahead) > 0 && ahead[0].Sample-base.Samples(beforeRS, rateHz) <= sample &&
		(ahead[0].Label == result.Ventricular || ahead[0].Label == result.Supraventricular)
}

// extremesInOrder returns the lowest and the highest value as they come, or NaN if a value is missing.
func extremesInOrder(uv []float32) [2]float32 {
	if len(uv) == 0 || vec.IsNaN(vec.Sum(uv)) {
		return [2]float32{vec.NaN(), vec.NaN()}
	}
	low, high := slices.Index(uv, slices.Min(uv)), slices.Index(uv, slices.Max(uv))
	return [2]float32{uv[min(low, high)], uv[max(low, high)]}
}

// disclosureScale makes the usual beat take most of a line. It goes by pieces that each hold one.
func disclosureScale(uv []float32, piece int) (middleUV float32, mmPerUV float64) {
	const leastUV, lineShare = 400, 0.85
	var lows, highs []float32
	for x := range slices.Chunk(uv, piece) {
		if !vec.IsNaN(vec.Sum(x)) {
			lows, highs = append(lows, slices.Min(x)), append(highs, slices.Max(x))
		}
	}
	low, high := vec.Median(lows), vec.Median(highs)
	return (low + high) / 2, lineShare * lineMM / float64(max(leastUV, high-low))
}
