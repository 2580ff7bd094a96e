package holter

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/pdf"
	"github.com/holter-ica/holter/internal/ui/report"
)

// ErrNoBrowser is returned by Print where no Chrome, Chromium or Edge is installed.
var ErrNoBrowser = pdf.ErrNoBrowser

// PrintOptions say what Print writes. The zero value gives the report on A4.
type PrintOptions struct {
	// Disclosure adds disclosure.pdf, which has the whole signal at an hour a page.
	Disclosure bool
	// Paper is "a4" or "letter".
	Paper string
}

// Print is Report, and also writes report.pdf. It prints the page with an installed Chrome, Chromium or Edge, or
// with the one that the environment variable HOLTER_BROWSER names. The next edit or run removes the PDFs, which
// would no longer agree with the results.
func Print(ctx context.Context, dir string, opt PrintOptions) (result.Summary, error) {
	if opt.Paper = strings.ToLower(cmp.Or(opt.Paper, "a4")); opt.Paper != "a4" && opt.Paper != "letter" {
		return result.Summary{}, fmt.Errorf("%w: the paper is %q and must be a4 or letter", ErrOptions, opt.Paper)
	}
	browser, err := pdf.Find()
	if err != nil {
		return result.Summary{}, err
	}
	return revise(ctx, dir, revision{wantsReport: true, printer: &printer{opt, browser}})
}

type printer struct {
	PrintOptions
	browser pdf.Browser
}

// print adds the PDFs to a draft that is otherwise complete.
func (p printer) print(ctx context.Context, draft *folder.Draft, s result.Summary, overview *analysis.Overview) error {
	add := func(name string, write func(io.Writer) error) error {
		return store.WriteFile(draft, name, func(out io.Writer) error {
			return p.browser.Print(ctx, out, p.Paper, write)
		})
	}
	err := add(store.ReportPDF, func(out io.Writer) error {
		page, err := os.ReadFile(filepath.Join(draft.Dir(), store.ReportFile))
		if err == nil {
			_, err = out.Write(page)
		}
		return err
	})
	if err != nil || !p.Disclosure {
		return err
	}
	stored, err := store.Open(draft.Dir(), s)
	if err != nil {
		return err
	}
	defer stored.Close()
	return add(store.DisclosurePDF, func(out io.Writer) error {
		buffered := bufio.NewWriter(out)
		err := report.WriteDisclosure(ctx, buffered, report.Input{Results: stored, Overview: overview})
		return cmp.Or(err, buffered.Flush())
	})
}
