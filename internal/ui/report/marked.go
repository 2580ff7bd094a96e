package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/holter-ica/holter/ensemble"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/waves"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/ui/page"
)

// markedBeat is the average normal beat of a minute, with the limits of its waves. Figure is nil if there is none.
type markedBeat struct {
	Title, Time, Figures string
	Figure               *page.Figure
}

// commonestNormal returns the normal beats of the class that has the most.
func commonestNormal(beats []result.Beat) []result.Beat {
	counts, class := map[int]int{}, 0
	for _, b := range beats {
		if b.Label == result.Normal && b.Class > 0 && !vec.IsNaN(b.QRSOnsetMs) {
			counts[b.Class]++
			if counts[b.Class] > counts[class] {
				class = b.Class
			}
		}
	}
	isOther := func(b result.Beat) bool { return b.Label != result.Normal || b.Class != class || class == 0 }
	return slices.DeleteFunc(beats, isOther)
}

func (v *view) markBeat(title string, startS float64) (*markedBeat, error) {
	results, rateHz := v.in.Results, v.Input.RateHz
	m := &markedBeat{Title: title, Time: v.Clock.At(startS), Figures: "no clear normal beats"}
	minute := base.SpanOf(result.Span{StartS: startS, EndS: min(startS+60, v.Settings.ToS)}, rateHz)
	held := minute.Widen(base.Samples(waves.CycleAfterS, rateHz) + 1)
	leads := vec.ResizeRows(nil, len(v.Input.Leads), held.Len())
	beats, beatsErr := results.Beats(minute.Start, minute.End)
	windows, err := results.Windows(results.WindowOf(minute.Start), results.WindowOf(minute.End-1)+1)
	if err = cmp.Or(err, beatsErr, results.Cleaned(leads, held.Start)); err != nil {
		return nil, err
	}
	inAF := slices.ContainsFunc(beats, func(b result.Beat) bool { return b.Rhythm == result.RhythmFibrillation })
	if beats = commonestNormal(beats); len(beats) == 0 {
		return m, nil
	}
	b := beats[0]
	if inAF {
		b.POnsetMs = vec.NaN()
	}
	r, length := base.Samples(waves.CycleBeforeS, rateHz), base.Samples(waves.CycleBeforeS+waves.CycleAfterS, rateHz)
	var means [][]float32
	for lead, x := range leads {
		var average ensemble.Average
		for _, beat := range beats {
			isTrusted := slices.ContainsFunc(windows, func(w result.Window) bool {
				return w.Lead == lead && w.Index == results.WindowOf(beat.Sample) && w.Quality.Trusted()
			})
			if piece := x[beat.Sample-held.Start-r:][:length]; isTrusted && !vec.IsNaN(vec.Sum(piece)) {
				average.Add(piece)
			}
		}
		if mean := average.AppendMean(nil); len(mean) > 0 {
			pq := waves.Marks{OnsetS: float64(b.QRSOnsetMs) / 1000}.PQLevel(mean, int(r), rateHz)
			vec.Affine(mean, 1, mean, -float32(pq))
			means = append(means, mean)
		}
	}
	ms := func(x float32) string { return page.Number(0, new(float64(x))) }
	m.Figures = fmt.Sprintf("PR %s, QRS %s, QT %s ms; %s", ms(b.QRSOnsetMs-b.POnsetMs), ms(b.QRSEndMs-b.QRSOnsetMs),
		ms(b.TEndMs-b.QRSOnsetMs), page.Plural(len(beats), "beat"))
	m.Figure = drawMarked(means, b, rateHz)
	return m, nil
}

// drawMarked lays the leads over one another at twice the scales of ECG paper, as a cardiograph does.
func drawMarked(means [][]float32, b result.Beat, rateHz float64) *page.Figure {
	const zoom, headMM, mostMM = 2, 4, 40
	// Further on, the average holds the next beats, smeared.
	const afterTS = 0.16
	lengthS := waves.CycleBeforeS + waves.CycleAfterS
	if !vec.IsNaN(b.TEndMs) {
		lengthS = min(lengthS, waves.CycleBeforeS+float64(b.TEndMs)/1000+afterTS)
	}
	for i, x := range means {
		means[i] = x[:min(len(x), int(lengthS*rateHz))]
		vec.Scale(x, zoom, x)
	}
	above, below := extentMM(mostMM, means...)
	f := &page.Figure{Title: "Average beat with the limits of its waves", HeightMM: headMM + above + below}
	f.WidthMM = zoom * page.MMPerS * lengthS
	f.Paper(headMM)
	class := "cleaned"
	if len(means) > stripLeads {
		class = "thin"
	}
	for _, x := range means {
		f.Path(class).Trace(x, rateHz/zoom, 0, headMM+above, headMM, f.HeightMM)
	}
	for i, ms := range [...]float32{b.POnsetMs, b.QRSOnsetMs, b.QRSEndMs, b.TEndMs} {
		if !vec.IsNaN(ms) {
			x := zoom * page.MMPerS * (waves.CycleBeforeS + float64(ms)/1000)
			f.Path("other").Line(x, headMM, x, f.HeightMM)
			f.Label(x, headMM-1, "middle", [...]string{"P", "Q", "J", "T"}[i])
		}
	}
	return f
}
