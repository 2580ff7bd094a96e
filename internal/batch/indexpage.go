package batch

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"net/url"
	"strings"

	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/ui/page"
)

//go:embed index.html
var layout string

//go:embed index.js
var script string

var indexTemplate = page.New(layout)

type indexView []Row

func (v indexView) Count(status Status) int { return Count(v, status) }

func (v indexView) Reviewed() (n int) {
	for _, row := range v {
		if row.Reviewed {
			n++
		}
	}
	return n
}

// Script is the page's only one. Its policy lets no other run.
func (indexView) Script() template.HTML { return template.HTML("<script>" + script + "</script>") }

func (indexView) ScriptHash() string {
	// A browser hashes the script as it parsed it, with no carriage returns.
	sum := sha256.Sum256([]byte(strings.ReplaceAll(script, "\r", "")))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

// Link is the address of the recording's report, from the index.
func (r Row) Link() string { return "./" + url.PathEscape(r.Record) + "/" + store.ReportFile }

// StartText is the start to the minute.
func (r Row) StartText() string {
	return strings.Replace(r.Start[:min(len(r.Start), len("2006-01-02T15:04"))], "T", "\u00A0", 1)
}

// WarningText has a line for each warning.
func (r Row) WarningText() string { return strings.Join(r.WarningTexts, "\n") }

// Subsets names those that the page's filter can pick the row by.
func (r Row) Subsets() string {
	subset := "open"
	if r.Status != Done {
		subset = "open undone"
	} else if r.Reviewed {
		subset = "reviewed"
	}
	if r.Attention != "" {
		subset += " flagged"
	}
	return subset
}

// ReviewText says how far the review of a recording that is done has come.
func (r Row) ReviewText() string {
	switch edits := page.Plural(int(*r.Edits), "edit"); {
	case r.Reviewed:
		return "✓\u00A0reviewed"
	case *r.Edits > 0:
		return "begun: " + edits
	}
	return "–"
}

// ReviewKey sorts by that.
func (r Row) ReviewKey() float64 {
	if r.Reviewed {
		return 2
	}
	return min(1, *r.Edits)
}

// abbreviations has what people search for in place of our names of findings.
var abbreviations = [...][2]string{
	{"atrial fibrillation", "AF AFib"}, {"AF or flutter", "AFib AFL"}, {"atrial flutter", "AFL"}, {"AV block", "AVB"},
	{" supraventricular run", "SVT"}, {" ventricular run", "VT NSVT"}, {"ventricular fibrillation", "VF"},
	{" ventricular beats", "PVC VE"}, {"supraventricular beats", "PAC APC SVE"}, {"pause", "arrest asystole"},
}

// Words has more that the page's search finds the row by.
func (r Row) Words() string {
	var words []string
	for _, pair := range abbreviations {
		if strings.Contains(" "+r.Attention, pair[0]) {
			words = append(words, pair[1])
		}
	}
	if r.PacedShare != nil && *r.PacedShare > 0 {
		words = append(words, "paced pacing pacemaker")
	}
	return strings.Join(words, " ")
}
