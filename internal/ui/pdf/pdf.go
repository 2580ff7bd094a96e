// Package pdf prints a page with a Chrome, Chromium or Edge that is installed.
package pdf

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// BrowserVariable names the environment variable that chooses the browser.
const BrowserVariable = "HOLTER_BROWSER"

// ByHand is the remedy where no browser prints.
const ByHand = "to print by hand, open report.html in a browser and print it at a scale of 100 %"

// ErrNoBrowser is returned where none is installed.
var ErrNoBrowser = errors.New("no Chrome, Chromium or Edge was found; install one, or name it in " + BrowserVariable +
	"; " + ByHand)

// Browser is the path of a program.
type Browser string

// Find returns the browser that the environment names, or else the first that is installed.
func Find() (Browser, error) {
	names := []string{
		"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "microsoft-edge", "msedge",
	}
	for _, app := range []string{"Google Chrome", "Chromium", "Microsoft Edge"} {
		names = append(names, "/Applications/"+app+".app/Contents/MacOS/"+app)
	}
	for _, variable := range []string{"ProgramFiles", "ProgramFiles(x86)", "LocalAppData"} {
		if root := os.Getenv(variable); root != "" {
			names = append(names, root+`\Google\Chrome\Application\chrome.exe`,
				root+`\Microsoft\Edge\Application\msedge.exe`)
		}
	}
	if chosen := os.Getenv(BrowserVariable); chosen != "" {
		names = []string{chosen}
	}
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return Browser(path), nil
		}
	}
	return "", ErrNoBrowser
}

// longestPrint is ample for the full disclosure of a month.
const longestPrint = 30 * time.Minute

// Print writes the PDF of an HTML page, on paper of a size that CSS knows.
func (b Browser) Print(ctx context.Context, out io.Writer, paper string, write func(io.Writer) error) error {
	dir, err := os.MkdirTemp("", "holter-print-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	source, printed := filepath.Join(dir, "page.html"), filepath.Join(dir, "page.pdf")
	file, err := os.Create(source)
	if err != nil {
		return err
	}
	err = write(file)
	_, sizeErr := fmt.Fprintf(file, "<style>@page { size: %s; }</style>\n", paper)
	if err := errors.Join(err, sizeErr, file.Close()); err != nil {
		return err
	}
	said, runErr := b.run(ctx, dir, source, printed)
	result, err := os.Open(printed)
	if err == nil {
		defer result.Close()
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case runErr != nil || err != nil:
		// Not wrapped, since it would be explained as an error of writing.
		return fmt.Errorf("%s did not print (%v: %s); if it is confined, as a snap is, "+
			"set TMPDIR to a folder in your home; %s", b, cmp.Or(runErr, err), lastLine(said), ByHand)
	}
	_, err = io.Copy(out, result)
	return err
}

// run gives the browser a profile of its own, and no way to reach another machine.
func (b Browser) run(ctx context.Context, dir, source, printed string) (said []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, longestPrint)
	defer cancel()
	args := []string{
		"--headless", "--disable-gpu", "--no-first-run", "--no-pdf-header-footer", "--disable-extensions",
		"--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--no-proxy-server", "--use-mock-keychain", "--password-store=basic",
		"--user-data-dir=" + filepath.Join(dir, "profile"), "--print-to-pdf=" + printed,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium refuses to start as root without it
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(source), "/")}
	command := exec.CommandContext(ctx, string(b), append(args, address.String())...)
	command.WaitDelay = time.Second // its helpers may outlive it, and hold its output open
	said, err = command.CombinedOutput()
	if errors.Is(err, exec.ErrWaitDelay) {
		err = nil
	}
	return said, err
}

func lastLine(said []byte) []byte {
	said = bytes.TrimSpace(said)
	return said[bytes.LastIndexByte(said, '\n')+1:]
}
