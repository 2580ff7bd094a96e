package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

const fitsTheWindow = "&& document.documentElement.scrollWidth <= innerWidth"

func TestReportsInABrowser(t *testing.T) {
	out, _ := hostileResults(t)
	b := newBrowser(t, "file://")
	dir := t.TempDir()
	ok(t, "simulate", "--treadmill", "--duration", "5:00", "--rate", "250", filepath.Join(dir, "t.edf"))
	stages := fixture.Files{"s.csv": hostile + ",2:00"}.Write(t)
	ok(t, "exercise", filepath.Join(dir, "t.edf"), "-o", out, "--stages", filepath.Join(stages, "s.csv"))
	const noScript = "&& document.scripts.length == 0" + fitsTheWindow
	b.then(chromedp.Navigate("file://"+filepath.Join(out, "index.html")),
		shows(hostile)+"&&"+shows("pause of")+"&& document.scripts.length == 1"+fitsTheWindow)
	b.then(chromedp.Click(chromedp.CSS("a")),
		fmt.Sprintf("document.title.startsWith(%q) && ", hostile)+shows("Pause: ")+noScript)
	b.then(chromedp.Click(chromedp.CSS(".concerns a")),
		`document.querySelector(":target").innerText.startsWith("Pause")`)
	// A second of a strip is 25 mm wide.
	b.then(chromedp.Sleep(0), `(([a, b]) =>
		Math.abs((b.getBoundingClientRect().x - a.getBoundingClientRect().x) * 25.4 / 96 - 25) < 0.3)(
		[...document.querySelector(".strip svg").querySelectorAll("text")].slice(-2))`)
	b.then(chromedp.Navigate("file://"+filepath.Join(out, "t", "report.html")),
		shows(hostile)+"&&"+shows("ST/HR loop")+noScript)
}

// threeRecordings cleans a normal one, one with AF, and one with bigeminy whose file is cut short.
func threeRecordings(t *testing.T) (out string) {
	in, out := t.TempDir(), t.TempDir()
	for name, rhythm := range map[string]string{"p10": "sinus", "p2": "af", "p9": "bigeminy"} {
		path := filepath.Join(in, name+".edf")
		ok(t, "simulate", path, "--duration", "4:00", "--rhythm", rhythm, "--electrodes", "0")
	}
	cut := filepath.Join(in, "p9.edf")
	fixture.Must(0, os.Truncate(cut, fixture.Must(os.Stat(cut)).Size()*9/10))
	ok(t, "clean", in, "-o", out)
	return out
}

func TestTheIndexSortsAndFilters(t *testing.T) {
	b := newBrowser(t, "file://")
	out := threeRecordings(t)
	lists := func(names string) string {
		return fmt.Sprintf(`[...document.querySelectorAll("tbody tr")].filter((row) => row.offsetHeight)
			.map((row) => row.cells[0].innerText).join(" ") == %q`, names)
	}
	sortBy := func(column int) chromedp.Action[chromedp.Void] {
		return chromedp.Click(chromedp.CSS(fmt.Sprintf("th:nth-child(%d) button", column)))
	}
	b.then(chromedp.Navigate("file://"+filepath.Join(out, "index.html")), lists("p2 p9 p10"))
	b.then(sortBy(1), lists("p2 p9 p10"))
	b.then(sortBy(1), lists("p10 p9 p2"))
	b.then(sortBy(11), lists("p9 p2 p10"))
	b.then(sortBy(2), lists("p2 p9 p10"))
	b.then(chromedp.Steps(sortBy(11), chromedp.Click(chromedp.CSS("tbody a"))), shows("Holter report"))
	b.then(leaveBy("history.back()"), lists("p9 p2 p10"))
	b.then(chromedp.Reload(), lists("p9 p2 p10")+"&&"+shows("Paced"))
	for words, want := range map[string]string{"AF": "p2", "100": "", "10": "p10", "pvc": "p9"} {
		b.then(script(fmt.Sprintf(`words.value = %q, filter()`, words)), lists(want))
	}
	b.then(chromedp.Steps(script(`words.value = "", filter()`), sortBy(2)), lists("p2 p9 p10"))
	b.then(chromedp.SendKeys(chromedp.CSS("#subset"), "those"), lists("p2 p9"))
	b.then(chromedp.SendKeys(chromedp.CSS("#words"), "Truncated ventricular"), lists("p9")+"&&"+shows("1 of 3"))
}

func TestWhatThePagesSayOfThreeRecordings(t *testing.T) {
	out := threeRecordings(t)
	for _, flag := range []string{"atrial fibrillation for", "% ventricular beats; truncated file"} {
		if !strings.Contains(read(out, "index.html"), flag) {
			t.Errorf("the index does not flag %q", flag)
		}
	}
	for _, word := range []string{"fibrillation", "Needs a look", "before cleaning, from"} {
		if strings.Contains(read(out, "p10", "report.html"), word) {
			t.Errorf("a normal, clean recording's report says %q", word)
		}
	}
	classes, _, _ := strings.Cut(strings.Split(read(out, "p9", "report.html"), "<h2>Beat classes")[1], "<h2>")
	classes = regexp.MustCompile(`In all: .*`).ReplaceAllString(classes, "")
	counts := map[result.Label]int{}
	for _, m := range regexp.MustCompile("(\\d+)\u00A0([NSVQ])").FindAllStringSubmatch(classes, -1) {
		counts[result.Label(m[2])] += fixture.Must(strconv.Atoi(m[1]))
	}
	for label, want := range fixture.Must(store.ReadSummary(filepath.Join(out, "p9"))).Totals.Labels {
		if counts[label] != want {
			t.Errorf("the classes have %d beats labelled %s, and the totals %d", counts[label], label, want)
		}
	}
}
