package viewer

import (
	"errors"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/ui/report"
)

// windowView has what the page shows of one lead in one window. A figure that is not known is null.
type windowView struct {
	Index          int64          `json:"index"`
	Lead           string         `json:"lead"`
	Route          result.Route   `json:"route"`
	Reason         result.Reason  `json:"reason"`
	Quality        result.Quality `json:"quality"`
	Negentropy     *float32       `json:"negentropy"`
	NegentropyRest *float32       `json:"negentropy_rest"`
	Whitening      *float32       `json:"whitening"`
	RemovedRMSUV   *float32       `json:"removed_rms_uv"`
	ModelShare     *float32       `json:"model_share"`
	// Electrodes are those that moved.
	Electrodes result.Electrodes `json:"electrodes"`
}

// beatView does the same for a beat.
type beatView struct {
	Sample int64        `json:"sample"`
	Label  result.Label `json:"label"`
	RRMs   *float32     `json:"rr_ms"`
	Class  int          `json:"class"`
	Paced  bool         `json:"paced"`
	Edited bool         `json:"edited"`
}

func known(x float32) *float32 {
	if vec.IsNaN(x) {
		return nil
	}
	return &x
}

// addDetail adds the beats and the windows of a span to its view.
func (r *recording) addDetail(v *view, span base.Span) error {
	beats, beatsErr := r.Beats(span.Start, span.End)
	v.Beats = make([]beatView, len(beats))
	for i, b := range beats {
		v.Beats[i] = beatView{b.Sample, b.Label, known(b.RRMs), b.Class, kindOf(&b) == 'P', b.Edited}
	}
	windows, windowsErr := r.Windows(r.WindowOf(span.Start), r.WindowOf(span.End-1)+1)
	v.Windows = make([]windowView, len(windows))
	for i, w := range windows {
		v.Windows[i] = windowView{
			Index: w.Index, Lead: r.Input.Leads[w.Lead], Route: w.Route, Reason: w.Reason, Quality: w.Quality,
			Negentropy: known(w.Negentropy), NegentropyRest: known(w.NegentropyRest), Whitening: known(w.Whitening),
			RemovedRMSUV: known(w.RemovedRMSUV), ModelShare: known(w.ModelShare), Electrodes: w.Electrodes,
		}
	}
	return errors.Join(beatsErr, windowsErr)
}

// minute returns, as HTML, the report's figure of the average beat in the minute that holds a time.
func (r *recording) minute(q query) (string, error) {
	var html strings.Builder
	err := report.WriteMinute(&html, r.Results, q.fromS)
	return html.String(), err
}
