// Package viewer serves the results of an output folder to a browser on the same machine, and takes its edits.
package viewer

import (
	"cmp"
	"context"
	"crypto/rand"
	"embed"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"math"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/page"
)

//go:embed static
var static embed.FS

// Server is the viewer of one output folder. It keeps one recording open at a time.
type Server struct {
	// Warn receives what goes wrong without failing a request.
	Warn func(message string)

	outDir, secret string
	routes         *http.ServeMux
	// editing is held through an edit, and mu while the open recording is used.
	editing, mu sync.Mutex
	open        *recording
}

// New returns the viewer of an output folder.
func New(outDir string) *Server {
	s := &Server{Warn: func(string) {}, outDir: outDir, secret: rand.Text(), routes: http.NewServeMux()}
	files, _ := fs.Sub(static, "static") // the folder is embedded
	s.routes.Handle("GET /", http.FileServerFS(files))
	s.routes.HandleFunc("GET /shared.css", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/css")
		io.WriteString(w, page.Style)
	})
	s.routes.HandleFunc("GET /api/records", func(w http.ResponseWriter, _ *http.Request) {
		rows, err := batch.Survey(outDir)
		respond(w, rows, err)
	})
	s.routes.HandleFunc("GET /report", s.serveFile(store.ReportFile))
	for _, name := range []string{store.ReportPDF, store.DisclosurePDF} {
		s.routes.HandleFunc("GET /"+name, s.serveFile(name))
	}
	s.routes.HandleFunc("GET /api/record", withRecording(s, (*recording).describe))
	s.routes.HandleFunc("GET /api/view", withRecording(s, (*recording).view))
	s.routes.HandleFunc("GET /api/find", withRecording(s, (*recording).find))
	s.routes.HandleFunc("GET /api/trend", withRecording(s, (*recording).trend))
	s.routes.HandleFunc("GET /api/intervals", withRecording(s, (*recording).intervals))
	s.routes.HandleFunc("GET /api/sheet", withRecording(s, (*recording).sheet))
	s.routes.HandleFunc("GET /api/overlay", withRecording(s, (*recording).overlay))
	s.routes.HandleFunc("GET /api/measurements", withRecording(s, (*recording).measurements))
	s.routes.HandleFunc("GET /api/minute", withRecording(s, (*recording).minute))
	s.routes.HandleFunc("POST /api/edit", s.serveEdit)
	s.routes.HandleFunc("POST /api/print", s.servePrint)
	return s
}

// ServeHTTP answers only requests that are addressed to this machine. A page elsewhere could
// otherwise read recordings, by pointing a name of its own at 127.0.0.1.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	host, _, err := net.SplitHostPort(r.Host)
	if err != nil {
		host = r.Host
	}
	if !slices.Contains([]string{"localhost", "127.0.0.1", "::1", "[::1]"}, strings.ToLower(host)) {
		http.Error(w, "this viewer answers only to localhost and 127.0.0.1", http.StatusForbidden)
		return
	}
	w.Header().Set("Content-Security-Policy",
		"default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "same-origin")
	s.routes.ServeHTTP(w, s.withoutSecret(r))
}

// Close waits for an edit that is under way, and releases the open recording.
func (s *Server) Close() {
	s.editing.Lock()
	defer s.editing.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closeRecording()
}

func (s *Server) closeRecording() {
	s.open.close()
	s.open = nil
}

var (
	errUnknown = errors.New("there are no such results in this folder; pick a recording from the list")
	errQuery   = errors.New("the address has a wrong number; reload the page")
)

// folderOf returns a folder of results that lies directly in the output folder.
func (s *Server) folderOf(name string) (string, error) {
	dir := filepath.Join(s.outDir, name)
	if name != filepath.Base(name) || !filepath.IsLocal(name) {
		return "", errUnknown
	}
	if !folder.IsResult(dir) {
		// An edit or a run may be putting new results in its place at this very moment, or have been killed at it.
		if err := folder.Restore(context.Background(), dir); err != nil {
			return "", err
		}
	}
	info, err := os.Lstat(dir)
	if err != nil || !info.IsDir() || !folder.IsResult(dir) {
		return "", errUnknown
	}
	return dir, nil
}

// readFolder may call read more than once. An edit moves the folder aside for a moment, which fails a read that is
// under way; the next try waits for the folder to come back.
func (s *Server) readFolder(name string, read func(dir string) error) (err error) {
	const mostTries = 3 // one more edit may follow at once; a fault that lasts is real
	for range mostTries {
		var dir string
		if dir, err = s.folderOf(name); err == nil {
			err = read(dir)
		}
		if err == nil {
			break
		}
	}
	return err
}

// serveFile waits for an edit that is under way, so that it never gives the report from before.
func (s *Server) serveFile(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		s.editing.Lock()
		var file *os.File
		err := s.readFolder(r.URL.Query().Get("record"), func(dir string) (err error) {
			if file, err = os.OpenInRoot(dir, name); err != nil {
				return errUnknown
			}
			return nil
		})
		s.editing.Unlock()
		if err != nil {
			respond(w, "", err)
			return
		}
		defer file.Close()
		http.ServeContent(w, r, name, time.Time{}, file)
	}
}

// query has the parameters of a request. Times are seconds from the recording's start.
type query struct {
	fromS, toS     float64
	columns, lines int
	// class and label name a group of beats, and lead counts from 0.
	class, lead         int
	what, label         string
	backward, hasSecret bool
}

func parseQuery(r *http.Request) (q query, err error) {
	values := r.URL.Query()
	number := func(name string) float64 {
		x, bad := strconv.ParseFloat(cmp.Or(values.Get(name), "0"), 64)
		if bad != nil || !(math.Abs(x) <= 2*base.MaxSeconds) {
			err = errQuery
		}
		return x
	}
	const mostColumns = 8192
	q = query{
		fromS: number("from"), toS: number("to"), columns: max(1, min(int(number("columns")), mostColumns)),
		what: values.Get("what"), backward: values.Has("back"), hasSecret: hasSecret(r),
		lines: int(number("lines")), class: int(number("class")), lead: int(number("lead")),
		label: values.Get("label"),
	}
	return q, err
}

// reply is what a request can be answered with.
type reply interface {
	view | description | trend | points | sheet | overlay | measurements | *float64 | string | []batch.Row
}

func withRecording[Answer reply](s *Server, answer func(*recording, query) (Answer, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var a Answer
		q, err := parseQuery(r)
		if err == nil {
			err = s.readFolder(r.URL.Query().Get("record"), func(dir string) error {
				return s.use(dir, func(open *recording) (err error) {
					a, err = answer(open, q)
					return err
				})
			})
		}
		respond(w, a, err)
	}
}

func (s *Server) use(dir string, visit func(*recording) error) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if earlier := s.open; earlier == nil || earlier.dir != dir || !earlier.isCurrent() {
		s.open, err = openRecording(dir, earlier)
		earlier.close()
		if err != nil {
			return err
		}
		if s.open.overview.envelopes == nil {
			go s.fillOverview(s.open.signal)
		}
	}
	return visit(s.open)
}

func respond[Answer reply](w http.ResponseWriter, answer Answer, err error) {
	switch {
	case errors.Is(err, errUnknown):
		http.Error(w, err.Error(), http.StatusNotFound)
	case errors.Is(err, errQuery):
		http.Error(w, err.Error(), http.StatusBadRequest)
	case errors.Is(err, errForbidden):
		http.Error(w, err.Error(), http.StatusForbidden)
	case errors.Is(err, holter.ErrRevision):
		http.Error(w, err.Error(), http.StatusConflict)
	case errors.Is(err, holter.ErrEdit):
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	default:
		w.Header().Set("Content-Type", "application/json")
		json.NewEncoder(w).Encode(answer) // it fails only if the browser has gone
	}
}
