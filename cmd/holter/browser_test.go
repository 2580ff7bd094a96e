package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

const hostile = "<script>alert(1)"

// hostileResults cleans a recording whose name, lead and patient are markup. It has motion, a pause and a
// flat stretch.
func hostileResults(t *testing.T) (out, original string) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows allows no such file name")
	}
	edf := []byte(read(walk))
	copy(edf[8:], hostile)
	copy(edf[256:], hostile)
	const headerBytes, samples = 5 * 256, 3 * 250
	recordBytes := (len(edf) - headerBytes) / 120
	for second := 100; second < 118; second++ {
		record := edf[headerBytes+second*recordBytes:][:2*samples]
		for i := 0; i < samples && (second < 104 || second >= 110); i++ {
			copy(record[2*i:], fixture.Int16s(i%3*min(1, max(0, 110-second))))
		}
	}
	out = t.TempDir()
	original = filepath.Join(fixture.Files{hostile + ".edf": string(edf)}.Write(t), hostile+".edf")
	ok(t, "clean", original, "-o", out, "--keep-patient", "--leads", "1,2,3")
	return out, original
}

func serve(t testing.TB, out string) (address string) {
	printed, stdout := io.Pipe()
	ctx, cancel := context.WithCancel(t.Context())
	var server sync.WaitGroup
	server.Go(func() {
		run(ctx, []string{"holter", "view", out, "--port", "0"}, stdout, io.Discard)
		stdout.Close()
	})
	t.Cleanup(func() {
		cancel()
		server.Wait()
	})
	return strings.TrimSpace(fixture.Must(bufio.NewReader(printed).ReadString('\n')))
}

func TestViewerServesOnlyItsResultsAndOnlyToThisMachine(t *testing.T) {
	out, _ := hostileResults(t)
	address := serve(t, out)
	name := url.QueryEscape(hostile)
	if !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Fatal(address)
	}
	for _, c := range []struct {
		host, path string
		status     int
	}{
		{"", "", 200}, {"localhost:1", "report?record=" + name, 200},
		{"rebound.example", "api/records", 403}, {"127.0.0.1.example:80", "", 403},
		{"", "index.parquet", 404}, {"", "report?record=..", 404},
		{"", "api/record?record=../" + filepath.Base(out) + "/" + name, 404},
		{"", "api/view?from=NaN&record=" + name, 400},
		{"", "api/view?from=900&to=-5&columns=-1&record=" + name, 200},
	} {
		request := fixture.Must(http.NewRequest("GET", address+c.path, nil))
		request.Host = c.host
		response := fixture.Must(http.DefaultClient.Do(request))
		response.Body.Close()
		if response.StatusCode != c.status {
			t.Errorf("%+v: %s", c, response.Status)
		}
	}
}

// browser fails the test at any console error, and at any request that does not begin with origin.
type browser struct {
	testing.TB
	ctx context.Context
}

func newBrowser(t testing.TB, origin string) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(fixture.Setting(t, "HOLTER_BROWSER", "Chromium or Chrome")),
		chromedp.Flag("disable-component-update", true), chromedp.WindowSize(1300, 900),
		chromedp.WSURLReadTimeout(time.Minute))
	ctx, stop := context.WithTimeout(context.Background(), 8*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, stopTab := chromedp.NewContext(ctx)
	var watchers sync.WaitGroup
	t.Cleanup(func() {
		stopTab()
		stopBrowser()
		stop()
		watchers.Wait()
	})
	messages := chromedp.Console(ctx)
	requests := chromedp.Events(ctx, network.RequestWillBeSent)
	watchers.Go(func() {
		for message, err := range messages {
			// The page expects a refusal, but the browser logs it all the same.
			isRefusal := strings.Contains(fmt.Sprint(message), "409 (Conflict)") ||
				strings.Contains(fmt.Sprint(message), "422 (Unprocessable")
			if err == nil && !isRefusal && (message.Type == "error" || message.IsException()) {
				t.Error(message)
			}
		}
	})
	watchers.Go(func() {
		seen := 0
		for e, err := range requests {
			if err == nil && strings.HasPrefix(e.Request.URL, origin) {
				seen++
			} else if err == nil && !strings.HasPrefix(e.Request.URL, "data:") {
				t.Error("a request for", e.Request.URL)
			}
		}
		if seen == 0 {
			t.Error("no request was seen, not even for the page")
		}
	})
	return browser{t, ctx}
}

// then acts, and waits until a JavaScript condition holds.
func (b browser) then(action chromedp.Action[chromedp.Void], condition string) {
	b.Helper()
	if err := chromedp.Do(b.ctx, action); err != nil {
		b.Fatal(err)
	}
	for limit := time.Now().Add(30 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		// An error means that the page is still loading.
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		if holds {
			return
		}
		if time.Now().After(limit) {
			const describe = `location.hash +
				(document.querySelector("dialog[open], footer") ?? document.body).innerText.replace(/\s+/g, " ")`
			state, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](describe))
			b.Fatalf("%s does not hold (%v): %.900s", condition, err, state)
		}
	}
}

func shows(text string) string { return fmt.Sprintf("document.body.innerText.includes(%q)", text) }

// viewSpans is a condition on the from and to of the page's address. That may change before the view is drawn.
func viewSpans(condition string) string {
	return `(p => {
		const from = +p.get("from"), to = +p.get("to");
		return document.body.ariaBusy == "false" && p.has("to") && ` + condition + `;
	})(new URLSearchParams(location.hash.slice(1)))`
}

const isDrawn = `traces.getContext("2d").getImageData(0, 0, traces.width, traces.height)
	.data.some((v, i, all) => i % 4 == 3 && v == 255 && all[i-1] + all[i-3] == 0)`

func drag(fromX, toX, y float64) chromedp.Action[chromedp.Void] {
	return chromedp.Steps(
		chromedp.MouseEvent(chromedp.MousePressed, fromX, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(chromedp.MouseMoved, toX, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, toX, y, chromedp.ButtonLeft),
	)
}

func script(code string) chromedp.Action[chromedp.Void] {
	return chromedp.Evaluate[chromedp.Void]("void (" + code + ")")
}

// leaveBy runs a script that opens another document. It answers first, since the answer could be lost with the page.
func leaveBy(code string) chromedp.Action[chromedp.Void] {
	return script("setTimeout(() => " + code + ")")
}

func goTo(clock string) chromedp.Action[chromedp.Void] {
	return chromedp.Steps(script("time.select()"), chromedp.KeyEvent(clock+kb.Enter))
}

func TestViewerInABrowser(t *testing.T) {
	out, original := hostileResults(t)
	address := serve(t, out)
	b := newBrowser(t, address)
	b.then(chromedp.Navigate(address), shows("25 mm/s · 10 mm/mV")+"&&"+isDrawn+"&&"+shows("Pause at 08:01:")+"&&"+
		viewSpans("from > 90 && from < 100 && to > 104")+
		fmt.Sprintf("&& records.value == %q && document.scripts.length == 1", hostile))
	b.then(chromedp.KeyEvent("p"), shows("No later pause"))
	b.then(chromedp.KeyEvent("w"), viewSpans("from > 107 && from < 108"))
	b.then(chromedp.KeyEvent(kb.Home+kb.ArrowRight), viewSpans("from > 2 && from < 3"))
	b.then(chromedp.MouseEvent(chromedp.MouseMoved, 600, 400), shows("is good")+"&& !"+shows("negentropy"))
	b.then(chromedp.Steps(chromedp.KeyEvent("d"), chromedp.MouseEvent(chromedp.MouseMoved, 610, 400)),
		shows("left as recorded (gate: no motion found) · negentropy 0."))
	b.then(chromedp.KeyEvent("0"), viewSpans("from == 0 && to == 120"))
	b.then(chromedp.Click(chromedp.CSS(`[data-key="E"]`)), viewSpans("to - from < 15 && to < 67")+"&&"+
		shows(": ventricular, class"))
	b.then(chromedp.KeyEvent("++++"), viewSpans("to - from < 1"))
	b.then(chromedp.Steps(chromedp.KeyEvent("1"), goTo("8:00:30")), viewSpans("Math.abs(from + to - 60) < 0.01"))
	// At 25 mm/s, 189 px are 2 s.
	b.then(chromedp.Steps(chromedp.KeyEvent("c"), drag(600, 789, 400)), shows("2000 ms · 30 bpm · 0.00 mV"))
	hash := "record=" + url.QueryEscape(hostile) + "&from=40&to=50&gain=20&show=cr"
	b.then(chromedp.Steps(chromedp.KeyEvent("c"), script(fmt.Sprintf("location.hash = %q", hash))),
		shows("08:00:40")+"&&"+shows("20 mm/mV"))
	b.then(drag(900, 410, 400), viewSpans("from > 44.5 && from < 45.5"))
	b.then(chromedp.KeyEvent("m"), shows("from 08:00:00")+`&& minute.querySelector("svg") && traces.clientWidth < 700`)
	b.then(chromedp.KeyEvent(kb.End), shows("from 08:01:00"))

	if err := os.Remove(original); err != nil {
		t.Fatal(err)
	}
	address = serve(t, out)
	newBrowser(t, address).then(chromedp.Navigate(address), shows("The original has moved")+"&&"+isDrawn)
}
