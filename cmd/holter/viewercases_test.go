package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/viewer"
)

// desk is a browser at the viewer of a copy of some results.
type desk struct {
	browser
	out, address  string
	width, height int64
	// isStopped makes the server answer no more, and gate holds edits back while it is locked.
	isStopped *atomic.Bool
	gate      chan struct{}
}

func (d desk) summary() result.Summary {
	return fixture.Must(store.ReadSummary(filepath.Join(d.out, "day")))
}

func (d desk) number(expression string) float64 {
	return fixture.Must(chromedp.Run(d.ctx, chromedp.Evaluate[float64](expression)))
}

// press sends keys, and waits for a view that meets a condition.
func (d desk) press(keys, condition string) {
	d.Helper()
	d.then(chromedp.KeyEvent(keys), viewSpans(condition))
}

func (d desk) goTo(clock string, atS float64) {
	d.Helper()
	d.then(goTo(clock), viewSpans(fmt.Sprintf("Math.abs(from + to - 2 * %g) < 0.01", atS)))
}

// onPaper returns the point at some shares of the paper's width and height.
func (d desk) onPaper(across, down float64) (x, y float64) {
	return d.number(fmt.Sprintf("paper.getBoundingClientRect().x + %g * paper.clientWidth", across)),
		d.number(fmt.Sprintf("paper.getBoundingClientRect().y + %g * paper.clientHeight", down))
}

func (d desk) doubleClick(text string) chromedp.Action[chromedp.Void] {
	box := fmt.Sprintf(`[...actions.children].find((b) => b.innerText.startsWith(%q)).getBoundingClientRect()`, text)
	x, y := d.number(box+".x")+8, d.number(box+".y")+8
	return chromedp.Steps(chromedp.MouseClickXY(x, y, chromedp.ClickCount(1)),
		chromedp.MouseClickXY(x, y, chromedp.ClickCount(2)))
}

func (d desk) wantEdits(n int) {
	d.Helper()
	d.then(chromedp.Sleep(0), "!"+shows("Saving"))
	if got := d.summary().Review.Edits; got != n {
		d.Errorf("there are %d edits, want %d", got, n)
	}
}

func typeInto(id, text string) chromedp.Action[chromedp.Void] {
	return chromedp.Steps(script(fmt.Sprintf("document.getElementById(%q).focus()", id)), chromedp.KeyEvent(text))
}

func openDesk(t *testing.T, b browser, results string, width, height int64) desk {
	d := desk{
		browser: browser{t, b.ctx}, out: t.TempDir(), width: width, height: height,
		isStopped: new(atomic.Bool), gate: make(chan struct{}, 1),
	}
	fixture.Must(0, os.CopyFS(d.out, os.DirFS(results)))
	handler := viewer.New(d.out)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			d.gate <- struct{}{}
			<-d.gate
		}
		if !d.isStopped.Load() {
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(func() {
		d.then(chromedp.Steps(script("sessionStorage.clear()"), chromedp.Navigate("data:,")), "true")
		server.Close()
		handler.Close()
	})
	d.address = server.URL + handler.Path()
	d.then(chromedp.Steps(chromedp.EmulateViewport(width, height), chromedp.Navigate(d.address+"#record=day")),
		shows("Pause at 09:59:59")+"&&"+viewSpans("from < 7200 && to > 7209"))
	return d
}

func TestTheViewerAtBothSizes(t *testing.T) {
	b := newBrowser(t, "http://127.0.0.1:")
	in, results := t.TempDir(), t.TempDir()
	ok(t, "simulate", filepath.Join(in, "day.edf"), "--duration", "3:00:00", "--rate", "125", "--motion",
		"20:00-21:00",
		"--electrodes", "1", "--rhythm", "pvc,5:00=sinus,1:10:00=vt@170,1:10:03=sinus,1:30:00=vt@160,1:30:02=sinus,"+
			"2:00:00=arrest,2:00:09=sinus")
	ok(t, "simulate", filepath.Join(in, "twelve.edf"), "--duration", "2:00", "--leads", "12", "--electrodes", "0")
	ok(t, "clean", in, "-o", results)
	for name, check := range map[string]func(desk){
		"a key acts only on what is shown": aKeyActsOnlyOnWhatIsShown,
		"a double click edits once":        aDoubleClickEditsOnce,
		"typed text is kept":               typedTextIsKept, "the report waits": theReportWaitsForTheSave,
		"the wrong patient": anotherRecordingClearsThePage, "zoom keeps the place": zoomKeepsThePlace,
		"paging shows every line": pagingShowsEveryLineOnce, "calipers": calipersAreTiedToTheirSamples,
		"room": theSignalHasRoom, "smaller things": smallerThings, "rhythms and the study": rhythmsAndTheStudy,
	} {
		for _, size := range [][2]int64{{1366, 650}, {1440, 900}} {
			t.Run(fmt.Sprint(name, size), func(t *testing.T) { check(openDesk(t, b, results, size[0], size[1])) })
		}
	}
}

func aKeyActsOnlyOnWhatIsShown(d desk) {
	d.goTo("9:00", 3600)
	d.then(chromedp.KeyEvent("x"), shows("Select a beat"))
	d.goTo("10:00:04", 7204)
	d.then(chromedp.MouseClickXY(d.onPaper(0.5, 0.5)), shows("The moment"))
	d.then(chromedp.KeyEvent("n"), shows("Saved: add"))
	d.then(chromedp.KeyEvent("z"), shows("Undone: add"))
	d.then(chromedp.KeyEvent("v"), shows("Select a beat"))
	d.then(chromedp.KeyEvent("k"+kb.ArrowDown), shows("beats of class"))
	d.then(chromedp.KeyEvent("fn"), shows("Select a beat"))
	d.wantEdits(0)
}

func aDoubleClickEditsOnce(d desk) {
	d.then(d.doubleClick("Reject"), shows("Saved: reject"))
	d.wantEdits(1)
	// The paper goes to the first beat of the class a moment after it is chosen, and takes no edit on the way.
	d.then(chromedp.KeyEvent("k"+kb.ArrowDown), shows("beats of class")+"&&"+viewSpans("to < 300"))
	d.then(d.doubleClick("N"), shows("Saved: label"))
	d.wantEdits(2)
}

func typedTextIsKept(d desk) {
	isOpen := func(name string) string { return fmt.Sprintf(`document.title.startsWith(%q)`, name) }
	d.then(script(`location.hash = "record=twelve"`), isOpen("twelve"))
	d.then(chromedp.Steps(chromedp.KeyEvent("o"), typeInto("conclusion", "typed"), script("history.back()")),
		isOpen("day")+`&& conclusion.value == ""`)
	d.then(script("history.forward()"), isOpen("twelve")+`&& conclusion.value == "typed"`)
	d.then(script("history.back()"), isOpen("day")+"&&"+viewSpans("true"))
	d.wantEdits(0)

	elsewhere := func(text string) { ok(d, "edit", filepath.Join(d.out, "day"), "--conclusion", text) }
	d.then(chromedp.Steps(script("document.activeElement.blur()"), button("Strip to report"),
		chromedp.KeyEvent("my caption")), "captioning.open")
	elsewhere("theirs")
	d.then(chromedp.KeyEvent(kb.Enter), shows("That was not saved"))
	d.then(chromedp.Sleep(0), `caption.value == "my caption"`)
	d.then(chromedp.KeyEvent(kb.Enter), shows("Saved: add the strip"))

	d.then(chromedp.Steps(chromedp.KeyEvent("o"), typeInto("conclusion", kb.End+" and mine")), "true")
	elsewhere("theirs again")
	d.then(chromedp.KeyEvent(kb.Tab), shows("this became: “theirs again”")+`&& conclusion.value == "theirs and mine"`)
	if got := d.summary().Review.Conclusion; got != "theirs again" {
		d.Errorf("the conclusion became %q unasked", got)
	}
	d.then(button("Keep mine"), shows("Saved: conclude: “theirs and mine”"))
}

func theReportWaitsForTheSave(d desk) {
	d.gate <- struct{}{}
	d.then(chromedp.Steps(chromedp.KeyEvent("o"), typeInto("reviewer", "QX"),
		script(`window.open = () => (window.tab = { document: { body: document.createElement("p") }, location: {} })`),
		script("reviewed.click(), report.click()")), "window.tab && !tab.location.href")
	<-d.gate
	d.then(chromedp.Sleep(0), "tab.location.href")
	d.then(leaveBy("location = tab.location.href"), shows("Reviewed by QX"))
}

func anotherRecordingClearsThePage(d desk) {
	d.isStopped.Store(true)
	d.then(script(`location.hash = "record=twelve"`),
		`message.className == "alert" && records.value == "twelve" && !`+isDrawn+"&& !"+shows("Pause"))
}

func zoomKeepsThePlace(d desk) {
	const there = "from < 7200 && to > 7209 && to - from < 15"
	d.press("0", "to - from > 10000")
	d.press("1", "Math.abs(from + to - 14408.6) < 1 && to - from < 15")
	d.press("-----------", "to - from > 10000")
	d.press("1-----", "to - from > 300")
	d.press("+++++", there)
	x, y := d.onPaper(0.3, 0.5)
	for _, way := range []struct {
		deltaY    float64
		condition string
	}{{100, "to - from > 1000"}, {-100, there}} {
		for range 10 {
			fixture.Must(chromedp.Call(d.ctx, input.DispatchMouseEvent, input.DispatchMouseEventParams{
				Type: "mouseWheel", X: x, Y: y, DeltaX: 0.01, DeltaY: way.deltaY, Modifiers: 2,
			}))
		}
		d.then(chromedp.Sleep(0), viewSpans(way.condition))
	}
}

func pagingShowsEveryLineOnce(d desk) {
	const isWhole = " && paper.scrollHeight <= paper.clientHeight && traces.clientHeight > 300"
	d.goTo("8:50", 3000)
	d.press("3", "from == 1200 && to == 4800"+isWhole)
	d.press(kb.PageDown, "from == 4800 && to == 8400"+isWhole)
	d.then(chromedp.MouseClickXY(d.onPaper(0.5, 0.1)), viewSpans("to - from < 15"))
	d.press("3", "from == 4800 && to == 8400")
	d.press(kb.PageDown, "from == 8400")
	d.press(kb.PageDown+kb.PageUp, "from == 4800")
}

func calipersAreTiedToTheirSamples(d desk) {
	x, y := d.onPaper(0.3, 0.3)
	d.then(chromedp.KeyEvent("1"), shows("25 mm/s · "))
	d.goTo("9:00", 3600)
	// At 25 mm/s and 10 mm/mV, 189 px are 2 s and 38 px a millivolt.
	d.then(chromedp.Steps(chromedp.KeyEvent("c"),
		chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(chromedp.MouseMoved, x+189, y-38, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, x+189, y-38, chromedp.ButtonLeft),
	), shows("2000 ms · 30 bpm · 1.01 mV"))
	d.then(script(`gain.value = 20, gain.dispatchEvent(new Event("change"))`),
		shows("20 mm/mV ")+"||"+shows("s · 20 mm/mV"))
	d.then(chromedp.Sleep(0), shows("2000 ms · 30 bpm · 1.01 mV"))
	d.then(drag(x, x-189, y), shows("4001 ms")+"||"+shows("4000 ms"))
	d.then(goTo("9:30"), "!"+shows("Calipers:"))
}

func theSignalHasRoom(d desk) {
	d.goTo("9:00", 3600)
	d.then(chromedp.Sleep(0), fmt.Sprintf("plots.hidden == %t && paper.clientHeight > 400",
		d.height < 700)+fitsTheWindow)
	d.then(chromedp.KeyEvent("l"), fmt.Sprintf("plots.hidden == %t", d.height > 700))
	d.then(chromedp.Steps(script(`sessionStorage.clear(), location.hash = "record=twelve"`)),
		shows("5 mm/mV")+"&&"+fmt.Sprintf("12 * paper.clientHeight / paper.scrollHeight >= %d", 12*d.height/900-1))
}

func smallerThings(d desk) {
	d.then(chromedp.KeyEvent("t"+kb.Enter), shows("Saved: add the strip"))
	if s := d.summary(); s.Review.Strips[0].StartS > 7200 || s.Review.Strips[0].EndS < s.Rhythm.LongestPause.EndS {
		d.Errorf("the strip %+v cuts the pause", s.Review.Strips)
	}
	d.then(chromedp.Sleep(0), shows(fmt.Sprint(d.summary().Rhythm.Ventricular.Beats, "\u00A0V")))
	d.then(chromedp.KeyEvent("1"), shows("25 mm/s · "))
	d.goTo("0820", 1200)
	d.press(kb.PageDown, "from > 1200")
	x, y := d.onPaper(0.5, 0.1)
	d.then(chromedp.MouseEvent(chromedp.MouseMoved, x, y), shows("; electrode "))
	d.press("["+kb.ArrowRight, "true")
	d.then(chromedp.KeyEvent("]"), `/^(2\.\d|3) s from/.test(selected.innerText)`)

	d.then(script(`plots.hidden && fold.click()`), "day.clientHeight > 0 && day.width > 500")
	left, width := d.number("day.getBoundingClientRect().x")+62, d.number("day.clientWidth")-70
	d.then(chromedp.MouseClickXY(left+width*4200/10800+2, d.number("day.getBoundingClientRect().y")+30),
		shows("Ventricular run at 09:09:59")+"&&"+viewSpans("from < 4200 && to > 4202"))

	d.then(chromedp.Steps(script(`window.bookmark = location.href`), chromedp.EmulateViewport(d.width-300, d.height)),
		viewSpans("to - from < 9"))
	d.then(script("location = bookmark"), shows("25 mm/s · ")+"&&"+viewSpans("to - from < 9 && from < 4200"))

	d.then(chromedp.KeyEvent("."), shows("The beat at"))
	d.then(script(`import("./edit.js").then(({ send }) => send({ action: "delete", beats_s: [7204] }))`),
		shows("There is no beat within 0.5 s of 10:00:04")+"&& !"+shows(d.out))
}

func rhythmsAndTheStudy(d desk) {
	d.goTo("9:00", 3600)
	x, y := d.onPaper(0.2, 0.3)
	d.then(chromedp.Steps(chromedp.KeyEvent("b"), drag(x, x+600, y)), shows("Rhythm…"))
	d.then(script(`rhythm.value = "atrial_flutter", rhythm.dispatchEvent(new Event("change"))`),
		shows("Atrial flutter (1)"))
	d.goTo("9:20", 4800)
	d.then(drag(x, x+400, y), shows("Add pause"))
	d.then(chromedp.KeyEvent("y"), shows("Pause (2)"))
	d.then(chromedp.Steps(chromedp.KeyEvent("o"), script("patient.open = journal.open = true"),
		typeInto("detail-name", hostile+kb.Tab)), shows("Saved: set the detail name"))
	d.then(typeInto("recorded", "2026-05-01 23:00"+kb.Tab), shows("2026-05-02 00:19"))
	d.then(chromedp.Steps(typeInto("diary", "01:00 dizzy"), button("Add entries")),
		shows("Saved: add to the diary at 01:00:00")+`&& diary.value == ""`)
	if report := read(d.out, "day", "report.html"); !strings.Contains(report, "“dizzy” with pause") ||
		!strings.Contains(report, "&lt;script&gt;") {
		d.Error("the report lacks the diary or the patient")
	}
}
