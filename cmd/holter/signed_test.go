package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/ui/page"
)

// These tests are about what a physician signs.

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	text = plain.Replace(text)
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing", part)
		}
	}
}

func TestThePatientIsInTheReportAlone(t *testing.T) {
	cleanDay(t, "--format", "parquet,edf,wfdb")
	printed := editDay(t, "--detail", "name=<b>SECRET, X", "--detail", "born=SECRET 1950", "--detail",
		"lab=SECRET lab")
	editDay(t, "--recorded", "2031-05-06 23:58")
	editDay(t, "--reviewed", "--reviewer", "<i>QX")
	wantIn(t, read(day, "report.html"), "&lt;b&gt;SECRET, X", "SECRET 1950", "6 May 2031, 23:58:00", "7 May 00:01:2",
		"Reviewed by &lt;i&gt;QX on ", "Signature")
	files := filesIn(day)
	files["index"], files["printed"] = []byte(read("out/index.html")+read("out/index.parquet")), []byte(printed)
	for name, content := range files {
		if name != "report.html" && name != "edits.jsonl" && strings.Contains(string(content), "SECRET") {
			t.Errorf("%s has the patient", name)
		}
	}
	if s, _ := stateOf(day); len(s.Rhythm.Hours) != 2 || strings.Contains(read("out/index.html"), "2031-") {
		t.Errorf("the hours do not follow the start, or the index has it: %+v", s.Rhythm.Hours)
	}
	if s := cleanAgain(t, "--keep-patient"); s.Review.Details[result.DetailLab] != "SECRET lab" {
		t.Errorf("%+v", s.Review)
	}
	expect(t, exitUsage, says("must be one of name, id"), "edit", day, "--detail", "shoe=9")
	expect(t, exitUsage, says("YYYY-MM-DD"), "edit", day, "--recorded", "noon")
}

func TestPageOneSaysWhichSymptomsMetAnArrhythmia(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, "simulate", "day.edf", "--duration", "20:00", "--motion", "18:00-19:00",
		"--rhythm", "sinus,6:00=af,8:00=sinus,12:30=arrest,12:35=sinus,15:00=pvc")
	cleanAgain(t)
	editDay(t, "--recorded", "2026-03-02 23:50")
	diary := "\uFEFFTime;Symptom\r\n23:51;tired\r\n23:57;\"racing; <b>\"\r\n00:03;dizzy\r\n00:30;asleep\r\n"
	fixture.Must(0, os.WriteFile("diary.csv", []byte(diary), 0o666))
	expect(t, exitDone, says(`"asleep", at 3 Mar 00:30:00, lies outside`), "edit", day, "--diary", "diary.csv")
	editDay(t, "--diary", "diary.csv")
	editDay(t, "--at", "2:00", "--marker", "tired")
	ok(t, "report", day)
	wantIn(t, read(day, "report.html"), "2 of 5 met an arrhythmia:</b> “racing; &lt;b&gt;” with atrial fibrillation; "+
		"“dizzy” with pause", "2 of 5 met no arrhythmia:</b> “tired” (2 times)", "1 of 5 fell outside",
		"Diary: dizzy · Sinus rhythm, ", "Diary: racing; &lt;b&gt; · Atrial fibrillation, ",
		"Single ventricular beat of class", "restored, ", "Electrode ")
	fixture.Must(0, os.WriteFile("diary.csv", []byte("23:51 a\nlater b"), 0o666))
	expect(t, exitFailed, says("diary.csv", "line 2"), "edit", day, "--diary", "diary.csv")
}

func TestEveryPlaceGivesTheSameFigures(t *testing.T) {
	cleanDay(t)
	editDay(t, "--from", "2:40", "--to", "2:44", "--label", "V")
	editDay(t, "--from", "3:00", "--to", "3:04", "--label", "V")
	printed := ok(t, "report", day)
	s, _ := stateOf(day)
	run, lowest := s.Rhythm.Ventricular.LongestRun, page.Number(0, &s.Rhythm.Lowest.BPM)
	at := fmt.Sprintf("08:%02d:%02d", int(run.StartS)/60, int(run.StartS)%60)
	wantIn(t, printed, "from "+lowest+" to", at+" by the clock")
	wantIn(t, read(day, "report.html"), "<b>"+lowest+" bpm", plain.Replace(page.BPM(run.BPM))+", at "+at)
	address := serve(t, "out")
	b := newBrowser(t, address)
	b.then(chromedp.Navigate(address), shows(at)+"&&"+shows("lowest rate, "+lowest+"\u00A0bpm"))
}

// pagesOf returns the text of each page of a PDF, with or without the place of each word.
func pagesOf(t *testing.T, path string, flags ...string) []string {
	program := fixture.Setting(t, "HOLTER_PDFTOTEXT", "the program pdftotext, from Poppler")
	out := string(fixture.Must(exec.Command(program, append(flags, path, "-")...).Output()))
	pages := regexp.MustCompile("\f|</page>").Split(out, -1)
	return pages[:len(pages)-1]
}

// wantPaperSpeed measures between the times under the strips, which are a second apart.
func wantPaperSpeed(t *testing.T, path string) {
	t.Helper()
	times := regexp.MustCompile(`xMin="([\d.]+)" yMin="([\d.]+)" xMax="([\d.]+)" \S+>\d\d:\d\d:(\d\d)<`)
	number := func(text string) float64 { return fixture.Must(strconv.ParseFloat(text, 64)) }
	measured := 0
	for _, p := range pagesOf(t, path, "-bbox") {
		lines := map[string][][]string{}
		for _, word := range times.FindAllStringSubmatch(p, -1) {
			lines[word[2]] = append(lines[word[2]], word)
		}
		for _, line := range lines {
			first, last := line[0], line[len(line)-1]
			seconds := math.Mod(60+number(last[4])-number(first[4]), 60)
			if len(line) < 6 || seconds != float64(len(line)-1) {
				continue
			}
			measured++
			points := (number(last[1]) + number(last[3]) - number(first[1]) - number(first[3])) / 2
			if speed := points * 25.4 / 72 / seconds; math.Abs(speed-25) > 0.05 {
				t.Fatalf("%s has a strip at %.2f mm/s", path, speed)
			}
		}
	}
	if measured == 0 {
		t.Errorf("%s has no strip", path)
	}
}

func TestPDFsPrintAtTwentyFiveMillimetresASecond(t *testing.T) {
	fixture.Setting(t, "HOLTER_BROWSER", "Chromium or Chrome")
	t.Chdir(t.TempDir())
	ok(t, "simulate", "day.edf", "--duration", "1:02:00", "--leads", "12", "--rate", "125",
		"--rhythm", "pvc,30:00=vt@170,30:04=sinus")
	ok(t, "simulate", "test.edf", "--treadmill", "--rate", "250")
	ok(t, "clean", "day.edf", "-o", "out")
	ok(t, "exercise", "test.edf", "-o", "out", "--protocol", "bruce", "--start", "2:00", "--age", "20")
	for _, paper := range []string{"letter", "a4"} {
		expect(t, exitDone, says("day/report.pdf", "test/report.pdf"), "report", "out", "--pdf", "--paper", paper)
		wantPaperSpeed(t, day+"/report.pdf")
		wantPaperSpeed(t, "out/test/report.pdf")
	}
	wantIn(t, pagesOf(t, "out/test/report.pdf", "-layout")[0], "Stages", "Stage 3", "Recovery", "End (bpm)")
	wantIn(t, strings.Join(pagesOf(t, day+"/report.pdf"), ""), "Twelve leads, where", "aVF", "By the hour", "Couplets")
	for _, name := range []string{"day", "test"} {
		html := read("out", name, "report.html")
		for _, link := range regexp.MustCompile(`href="#([^"]+)"`).FindAllStringSubmatch(html, -1) {
			wantIn(t, html, `id="`+link[1]+`"`)
		}
		wantIn(t, html, "Needs a look:</b>\n<a href=")
	}
	ok(t, "report", day, "--pdf", "--disclosure")
	if pages := pagesOf(t, day+"/disclosure.pdf"); len(pages) != 2 || !strings.Contains(pages[0], "08:59") {
		t.Errorf("the full disclosure has %d pages", len(pages))
	}
	if editDay(t, "--conclusion", "later"); strings.Contains(listing(day), ".pdf") {
		t.Error("a PDF outlives an edit")
	}
}

func TestWithNoBrowserPrintingSaysHowToDoItByHand(t *testing.T) {
	cleanDay(t)
	t.Setenv("HOLTER_BROWSER", filepath.Join(t.TempDir(), "none"))
	expect(t, exitFailed, says("no Chrome, Chromium or Edge", "by hand"), "report", day, "--pdf")
}
