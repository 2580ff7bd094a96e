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
	goruntime "runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/holter-ica/holter/internal/fixture"
	"github.com/holter-ica/holter/internal/testenv"
)

const hostile = "<script>alert(1)"

// hostileResults cleans a recording whose name, lead and patient are markup. It has motion, a pause and a flat stretch.
func hostileResults(t *testing.T) (out, original string) {
	if goruntime.GOOS == "windows" {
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
	out, original = t.TempDir(), filepath.Join(fixture.Files{hostile + ".edf": string(edf)}.Write(t), hostile+".edf")
	ok(t, "clean", original, "-o", out, "--keep-patient")
	return out, original
}

func serve(t *testing.T, out string) (address string) {
	printed, stdout := io.Pipe()
	ctx, cancel := context.WithCancel(t.Context())
	var server sync.WaitGroup
	server.Go(func() { run(ctx, []string{"holter", "view", out, "--port", "0"}, stdout, io.Discard); stdout.Close() })
	t.Cleanup(func() { cancel(); server.Wait() })
	return strings.TrimSpace(testenv.Must(bufio.NewReader(printed).ReadString('\n')))
}

func TestViewerServesOnlyItsResultsAndOnlyToThisMachine(t *testing.T) {
	out, _ := hostileResults(t)
	address, name := serve(t, out), url.QueryEscape(hostile)
	if !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Fatal(address)
	}
	for _, c := range []struct {
		host, path string
		status     int
	}{
		{"", "", 200}, {"localhost:1", "report?record=" + name, 200}, {"rebound.example", "api/records", 403}, {"127.0.0.1.example:80", "", 403},
		{"", "index.parquet", 404}, {"", "report?record=..", 404}, {"", "api/record?record=../" + filepath.Base(out) + "/" + name, 404},
		{"", "api/view?from=NaN&record=" + name, 400}, {"", "api/view?from=900&to=-5&columns=-1&record=" + name, 200},
	} {
		request := testenv.Must(http.NewRequest("GET", address+c.path, nil))
		request.Host = c.host
		response := testenv.Must(http.DefaultClient.Do(request))
		if response.Body.Close(); response.StatusCode != c.status {
			t.Errorf("%+v: %s", c, response.Status)
		}
	}
}

// browser fails the test at any console error, and at any request that does not begin with origin.
type browser struct {
	*testing.T
	ctx context.Context
}

func newBrowser(t *testing.T, origin string) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Setting(t, "HOLTER_BROWSER", "Chromium or Chrome")),
		chromedp.Flag("disable-component-update", true), chromedp.WindowSize(1300, 900), chromedp.WSURLReadTimeout(time.Minute))
	ctx, stop := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, stopTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { stopTab(); stopBrowser(); stop() })
	chromedp.ListenTarget(ctx, func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			t.Error(e.ExceptionDetails)
		case *runtime.EventConsoleAPICalled:
			t.Error("the page wrote to the console")
		case *log.EventEntryAdded:
			if e.Entry.Level == log.LevelError {
				t.Error(e.Entry.Text)
			}
		case *network.EventRequestWillBeSent:
			if !strings.HasPrefix(e.Request.URL, origin) && !strings.HasPrefix(e.Request.URL, "data:") {
				t.Error("a request for", e.Request.URL)
			}
		}
	})
	return browser{t, ctx}
}

// then acts, and waits until a JavaScript condition holds.
func (b browser) then(action chromedp.Action, condition string) {
	b.Helper()
	if err := chromedp.Run(b.ctx, action); err != nil {
		b.Fatal(err)
	}
	for limit, holds := time.Now().Add(time.Minute), false; !holds; time.Sleep(20 * time.Millisecond) {
		// An error means that the page is still loading.
		if err := chromedp.Run(b.ctx, chromedp.Evaluate("Boolean("+condition+")", &holds)); time.Now().After(limit) {
			var state string
			chromedp.Run(b.ctx, chromedp.Evaluate("location.hash + document.body.innerText", &state))
			b.Fatalf("%s does not hold (%v): %s", condition, err, state)
		}
	}
}

func shows(text string) string { return fmt.Sprintf("document.body.innerText.includes(%q)", text) }

func TestReportsInABrowser(t *testing.T) {
	out, _ := hostileResults(t)
	b, dir := newBrowser(t, "file://"), t.TempDir()
	ok(t, "simulate", "--treadmill", "--duration", "5:00", "--rate", "250", filepath.Join(dir, "t.edf"))
	stages := fixture.Files{"s.csv": hostile + ",2:00"}.Write(t)
	ok(t, "exercise", filepath.Join(dir, "t.edf"), "-o", out, "--stages", filepath.Join(stages, "s.csv"))
	const noScript = "&& document.scripts.length == 0 && document.documentElement.scrollWidth <= innerWidth"
	b.then(chromedp.Navigate("file://"+filepath.Join(out, "index.html")), shows(hostile)+"&&"+shows("pause of")+noScript)
	b.then(chromedp.Click("a", chromedp.ByQuery), fmt.Sprintf("document.title.startsWith(%q) && ", hostile)+shows("Pause, ")+noScript)
	// A second of a strip is 25 mm wide.
	b.then(chromedp.Sleep(0), `(([a, b]) => Math.abs((b.getBoundingClientRect().x - a.getBoundingClientRect().x) * 25.4 / 96 - 25) < 0.3)(
		[...document.querySelector("figcaption + svg").querySelectorAll("text")].slice(-2))`)
	b.then(chromedp.Navigate("file://"+filepath.Join(out, "t", "report.html")), shows(hostile)+"&&"+shows("ST/HR loop")+noScript)
}

func TestViewerInABrowser(t *testing.T) {
	out, original := hostileResults(t)
	address := serve(t, out)
	b := newBrowser(t, address)
	spans := func(condition string) string {
		return `(p => { const from = +p.get("from"), to = +p.get("to"); return p.has("to") && ` + condition + `})(new URLSearchParams(location.hash.slice(1)))`
	}
	const isDrawn = `traces.getContext("2d").getImageData(0, 0, traces.width, traces.height).data.some((v, i, all) => i % 4 == 3 && v == 255 && all[i-1] + all[i-3] == 0)`
	b.then(chromedp.Navigate(address), shows("25 mm/s · 10 mm/mV")+"&&"+isDrawn+"&&"+spans("from == 0")+fmt.Sprintf("&& records.value == %q && document.scripts.length == 1", hostile))
	b.then(chromedp.KeyEvent(kb.ArrowRight), spans("from > 3 && from < 4"))
	b.then(chromedp.MouseEvent(input.MouseMoved, 600, 200), shows("good · clean · route none · negentropy 0."))
	b.then(chromedp.KeyEvent("p"), spans("from > 90 && from < 100 && to > 104"))
	b.then(chromedp.KeyEvent("p"), shows("No later pause"))
	b.then(chromedp.KeyEvent("w"), spans("to == 120"))
	b.then(chromedp.KeyEvent("0"), spans("from == 0 && to == 120"))
	b.then(chromedp.Click(`[data-key="E"]`, chromedp.ByQuery), spans("to - from < 15 && to < 67"))
	b.then(chromedp.KeyEvent("++++"), spans("to - from < 1"))
	b.then(chromedp.Evaluate(fmt.Sprintf("location.hash = %q", "record="+url.QueryEscape(hostile)+"&from=40&to=50&gain=20&show=cr"), nil), shows("08:00:40")+"&&"+shows("20 mm/mV"))
	b.then(chromedp.Tasks{
		chromedp.MouseEvent(input.MousePressed, 900, 300, chromedp.ButtonLeft, chromedp.ClickCount(1)), chromedp.MouseEvent(input.MouseMoved, 260, 300, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.MouseReleased, 260, 300, chromedp.ButtonLeft),
	}, spans("from > 44.5 && from < 45.5"))

	if err := os.Remove(original); err != nil {
		t.Fatal(err)
	}
	address = serve(t, out)
	newBrowser(t, address).then(chromedp.Navigate(address), shows("The original has moved")+"&&"+isDrawn)
}
