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
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/stat"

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
	ctx, stop := context.WithTimeout(context.Background(), 3*time.Minute)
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
			if err == nil && (message.Type == "error" || message.IsException()) {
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
			state, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("location.hash + document.body.innerText"))
			b.Fatalf("%s does not hold (%v): %.900s", condition, err, state)
		}
	}
}

func shows(text string) string { return fmt.Sprintf("document.body.innerText.includes(%q)", text) }

func TestViewerInABrowser(t *testing.T) {
	out, original := hostileResults(t)
	address := serve(t, out)
	b := newBrowser(t, address)
	spans := func(condition string) string {
		return `(p => {
			const from = +p.get("from"), to = +p.get("to");
			return p.has("to") && ` + condition + `;
		})(new URLSearchParams(location.hash.slice(1)))`
	}
	const isDrawn = `traces.getContext("2d").getImageData(0, 0, traces.width, traces.height)
		.data.some((v, i, all) => i % 4 == 3 && v == 255 && all[i-1] + all[i-3] == 0)`
	b.then(chromedp.Navigate(address), shows("25 mm/s · 10 mm/mV")+"&&"+isDrawn+"&&"+spans("from == 0")+
		fmt.Sprintf("&& records.value == %q && document.scripts.length == 1", hostile))
	b.then(chromedp.KeyEvent(kb.ArrowRight), spans("from > 3 && from < 4"))
	b.then(chromedp.MouseEvent(chromedp.MouseMoved, 600, 200), shows("good · clean · route none · negentropy 0."))
	b.then(chromedp.KeyEvent("p"), spans("from > 90 && from < 100 && to > 104"))
	b.then(chromedp.KeyEvent("p"), shows("No later pause"))
	b.then(chromedp.KeyEvent("w"), spans("from > 105 && from < 106"))
	b.then(chromedp.KeyEvent("0"), spans("from == 0 && to == 120"))
	b.then(chromedp.Click(chromedp.CSS(`[data-key="E"]`)), spans("to - from < 15 && to < 67"))
	b.then(chromedp.KeyEvent("++++"), spans("to - from < 1"))
	hash := "record=" + url.QueryEscape(hostile) + "&from=40&to=50&gain=20&show=cr"
	b.then(chromedp.Evaluate[chromedp.Void](fmt.Sprintf("void (location.hash = %q)", hash)),
		shows("08:00:40")+"&&"+shows("20 mm/mV"))
	b.then(chromedp.Steps(
		chromedp.MouseEvent(chromedp.MousePressed, 900, 300, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(chromedp.MouseMoved, 260, 300, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, 260, 300, chromedp.ButtonLeft),
	), spans("from > 44.5 && from < 45.5"))
	b.then(chromedp.KeyEvent("m"), shows("from 08:00:00")+`&& minute.querySelector("svg") && traces.clientWidth < 900`)
	b.then(chromedp.KeyEvent(kb.End), shows("from 08:01:00"))

	if err := os.Remove(original); err != nil {
		t.Fatal(err)
	}
	address = serve(t, out)
	newBrowser(t, address).then(chromedp.Navigate(address), shows("The original has moved")+"&&"+isDrawn)
}

// timeSteps presses keys that go from the whole recording down to one beat and along it.
// Each time runs until the next frame after the drawing.
const timeSteps = `void (async () => {
	const times = [], keys = ["0", ...Array(17).fill(["+", "ArrowRight"]).flat(), "1", ...Array(10).fill("PageDown")];
	for (const key of keys) {
		const start = performance.now();
		const drawn = new Promise((resolve) => {
			const observer = new MutationObserver(() => document.body.ariaBusy == "false" && resolve());
			observer.observe(document.body, {attributes: true});
		});
		document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
		await drawn;
		await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
		times.push(performance.now() - start);
	}
	window.stepsMs = times;
})()`

// BenchmarkViewerSteps reports the time of a step in a day, and its mean as a multiple of that in two minutes.
func BenchmarkViewerSteps(b *testing.B) {
	var meansMs []float64
	for _, duration := range []string{"2:00", "24:00:00"} {
		dir := b.TempDir()
		ok(b, "simulate", filepath.Join(dir, "r.edf"), "--duration", duration)
		ok(b, "clean", filepath.Join(dir, "r.edf"), "-o", filepath.Join(dir, "out"))
		address := serve(b, filepath.Join(dir, "out"))
		tab := newBrowser(b, address)
		tab.then(chromedp.Navigate(address), shows("25 mm/s · 10 mm/mV"))
		tab.then(chromedp.Evaluate[chromedp.Void](timeSteps), "window.stepsMs")
		stepsMs := fixture.Must(chromedp.Run(tab.ctx, chromedp.Evaluate[[]float64]("stepsMs")))
		slices.Sort(stepsMs)
		b.ReportMetric(stepsMs[len(stepsMs)/2], "median-ms")
		b.ReportMetric(stepsMs[len(stepsMs)-1], "slowest-ms")
		meansMs = append(meansMs, stat.Mean(stepsMs, nil))
	}
	b.ReportMetric(meansMs[1]/meansMs[0], "ratio")
}
