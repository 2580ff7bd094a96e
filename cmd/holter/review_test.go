package main

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/stat"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

// eventfulResults has ten minutes with single ventricular beats, a run, two minutes of AF and a pause.
func eventfulResults(t *testing.T) (out string, summary func() result.Summary) {
	input, out := filepath.Join(t.TempDir(), "day.edf"), t.TempDir()
	ok(t, "simulate", input, "--duration", "10:00", "--electrodes", "0",
		"--rhythm", "pvc,2:00=vt@170,2:03=sinus,4:00=af,6:00=sinus,8:00=arrest,8:07=sinus")
	ok(t, "clean", input, "-o", out)
	return out, func() result.Summary { return fixture.Must(store.ReadSummary(filepath.Join(out, "day"))) }
}

func button(text string) chromedp.Action[chromedp.Void] {
	return script(fmt.Sprintf(
		`[...document.querySelectorAll("button")].find((b) => b.innerText.startsWith(%q)).click()`, text))
}

func TestAWholeReviewInABrowser(t *testing.T) {
	out, summary := eventfulResults(t)
	address := serve(t, out)
	b := newBrowser(t, address[:strings.Index(address, "/key-")])
	before := summary().Totals.Labels[result.Ventricular]

	b.then(chromedp.Navigate(address), shows("Pause at 08:0")+"&&"+viewSpans("from < 480 && to > 487")+"&&"+isDrawn)
	b.then(chromedp.KeyEvent(kb.Delete), shows("Saved: reject the pause")+"&& !"+shows("Pause (1)")+"&&"+
		shows("Ventricular run at 08:02:00"))

	b.then(chromedp.KeyEvent("k"+kb.ArrowDown), shows("ventricular beats of class")+"&&"+viewSpans("to < 300")+
		`&& classes.querySelector("[aria-current=true] canvas[data-drawn]")`)
	inClass := fixture.Must(chromedp.Run(b.ctx, chromedp.Evaluate[int](`+selected.innerText.match(/\d+/)[0]`)))
	for _, step := range []struct {
		key, message string
		want         int
	}{
		{"s", "Saved: label", before - inClass},
		{"z", "Undone: label", before},
		{"Z", "Saved: label", before - inClass},
	} {
		b.then(chromedp.KeyEvent(step.key), shows(step.message))
		if got := summary().Totals.Labels[result.Ventricular]; got != step.want || inClass < 2 {
			t.Errorf("after %q there are %d ventricular beats, want %d", step.key, got, step.want)
		}
	}

	b.then(goTo("8:05"), viewSpans("from < 300 && to > 300"))
	b.then(chromedp.KeyEvent(kb.Escape+"."), shows("The beat at 08:05:00")+"&&"+shows("AF ends here"))
	b.then(button("AF ends here"), shows("Saved: clear AF from 08:05:00"))
	if share := summary().Rhythm.AFShare; share < 0.09 || share > 0.11 {
		t.Errorf("AF takes %.3f of the time, want a tenth", share)
	}
	b.then(chromedp.Steps(button("Strip to report"), chromedp.KeyEvent(hostile+kb.Enter)),
		shows("Saved: add the strip"))
	b.then(chromedp.Steps(chromedp.KeyEvent("o"), script("conclusion.focus()"), chromedp.KeyEvent("<b>Seen"+kb.Tab)),
		shows("Saved: conclude"))
	b.then(script("reviewed.click()"),
		shows("Saved: mark as reviewed")+`&& location.hash.includes("panel=review")`)

	b.then(chromedp.Reload(), shows("6 edits in force")+`&& conclusion.value == "<b>Seen" && reviewed.checked &&`+
		shows(hostile)+"&&"+viewSpans("from < 300 && to > 300")+"&& !"+shows("Saved"))
	b.then(leaveBy("location = report.href"), `location.pathname.endsWith("/report") &&`+
		`document.readyState == "complete" &&`+shows("<b>Seen")+"&&"+shows(hostile)+"&&"+shows("6 edits"))
	if pdf := fixture.Must(chromedp.Call(b.ctx, page.PrintToPDF, page.PrintToPDFParams{})).Data; len(pdf) < 20_000 ||
		!bytes.HasPrefix(pdf, []byte("%PDF")) {
		t.Errorf("the printed report has %d bytes", len(pdf))
	}
}

func TestAPageOfLinesLeadsToABeatAndItsStripIsSavedToScale(t *testing.T) {
	out, summary := eventfulResults(t)
	address := serve(t, out)
	b := newBrowser(t, address)
	b.then(chromedp.Navigate(address), shows("Pause at"))
	b.then(chromedp.KeyEvent("2"), viewSpans("from == 0 && to == 600"))
	b.then(drag(800, 800, 400), viewSpans("to - from < 15 && from > 60 && to < 400"))

	// An edit from elsewhere makes the page's next one wait for another look.
	b.then(chromedp.KeyEvent("."), shows("ms after the last"))
	ok(t, "edit", filepath.Join(out, "day"), "--conclusion", "from the command line")
	b.then(chromedp.KeyEvent("q"), shows("The edit was not saved")+`&& conclusion.value == "from the command line"`)
	b.then(chromedp.KeyEvent("q"), shows("Saved: label the beat")+"&&"+shows(": unknown"))
	if review := summary().Review; review.Edits != 2 || review.Relabelled != 1 {
		t.Errorf("%+v", review)
	}

	b.then(chromedp.Steps(chromedp.KeyEvent("b"), drag(500, 878, 400)), shows("4 s from 08:0"))
	b.then(chromedp.Steps(script(`URL.createObjectURL = (blob) => void blob.text().then((svg) => window.saved = svg),
		HTMLAnchorElement.prototype.click = () => {}`), button("Save strip")), "window.saved")
	var drawing struct {
		Width   string `xml:"width,attr"`
		ViewBox string `xml:"viewBox,attr"`
	}
	svg := fixture.Must(chromedp.Run(b.ctx, chromedp.Evaluate[string]("saved")))
	// Four seconds take 100 mm, and the margins and the pulse 20 more.
	var widthMM int
	err := xml.Unmarshal([]byte(svg), &drawing)
	fmt.Sscanf(drawing.Width, "%dmm", &widthMM)
	isInMM := strings.HasPrefix(drawing.ViewBox, fmt.Sprint("0 0 ", widthMM))
	if err != nil || widthMM < 120 || widthMM > 121 || !isInMM {
		t.Errorf("%+v, %v", drawing, err)
	}
}

// timeSteps presses keys that go from the whole recording down to one beat and along it.
// Each time runs until the next frame after the drawing. A step past the end draws nothing, and is left out.
const timeSteps = `void (async () => {
	const times = [], keys = ["0", ...Array(17).fill(["+", "ArrowRight"]).flat(),
		"1", ...Array(10).fill("PageDown"), "3", ...Array(5).fill("PageDown"), "1"];
	for (const key of keys) {
		const start = performance.now();
		const drawn = new Promise((resolve) => {
			const observer = new MutationObserver(() => document.body.ariaBusy == "false" && resolve());
			observer.observe(document.body, {attributes: true});
		});
		document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
		if (document.body.ariaBusy != "true") continue;
		await drawn;
		await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
		times.push(performance.now() - start);
	}
	window.stepsMs = times;
})()`

// BenchmarkViewerSteps reports the time of a step in a day and in two weeks, and its mean as a multiple of that in
// two minutes.
func BenchmarkViewerSteps(b *testing.B) {
	var shortMs float64
	for _, duration := range []string{"2:00", "24:00:00", "336:00:00"} {
		b.Run(duration, func(b *testing.B) {
			dir := b.TempDir()
			ok(b, "simulate", filepath.Join(dir, "r.edf"), "--duration", duration, "--motion", "0:30-1:30")
			ok(b, "clean", filepath.Join(dir, "r.edf"), "-o", filepath.Join(dir, "out"))
			address := serve(b, filepath.Join(dir, "out"))
			tab := newBrowser(b, address)
			tab.then(chromedp.Navigate(address), shows("25 mm/s · 10 mm/mV"))
			// The first sight of the whole recording waits until the viewer has read it.
			tab.then(chromedp.KeyEvent("0"), viewSpans("to - from > 100"))
			tab.then(chromedp.Evaluate[chromedp.Void](timeSteps), "window.stepsMs")
			stepsMs := fixture.Must(chromedp.Run(tab.ctx, chromedp.Evaluate[[]float64]("stepsMs")))
			shortMs = cmp.Or(shortMs, stat.Mean(stepsMs, nil))
			b.ReportMetric(stat.Mean(stepsMs, nil)/shortMs, "ratio")
			slices.Sort(stepsMs)
			b.ReportMetric(stepsMs[len(stepsMs)/2], "median-ms")
			b.ReportMetric(stepsMs[len(stepsMs)-1], "slowest-ms")
		})
	}
}
