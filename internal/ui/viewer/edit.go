package viewer

import (
	"context"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"strings"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/ui/findings"
)

// keyPrefix and the secret are the first part of the path that the viewer prints. Every route is also served
// below it, so that the page's own requests carry the secret, and no other page's do.
const keyPrefix = "/key-"

// secretKey is the key in a request's context that tells whether it had the secret.
type secretKey struct{}

// Path is where a browser that may edit begins.
func (s *Server) Path() string { return keyPrefix + s.secret + "/" }

// withoutSecret takes the secret off a request's path. One of an earlier viewer still lets a bookmark show its view.
func (s *Server) withoutSecret(r *http.Request) *http.Request {
	rest, hasKey := strings.CutPrefix(r.URL.Path, keyPrefix)
	secret, path, isWhole := strings.Cut(rest, "/")
	if !hasKey || !isWhole {
		return r
	}
	isRight := subtle.ConstantTimeCompare([]byte(secret), []byte(s.secret)) == 1
	r = r.Clone(context.WithValue(r.Context(), secretKey{}, isRight))
	r.URL.Path, r.URL.RawPath = "/"+path, ""
	return r
}

func hasSecret(r *http.Request) bool {
	isRight, _ := r.Context().Value(secretKey{}).(bool)
	return isRight
}

var errForbidden = errors.New("only the viewer's own page can edit, at the address that `holter view` printed")

// serveEdit takes a list of edits, and answers with the recording's description once the results follow them.
func (s *Server) serveEdit(w http.ResponseWriter, r *http.Request) {
	s.serveChange(w, r, func(ctx context.Context, dir string) error {
		const mostBytes = 1 << 20 // a class is sent by its number, so edits are small
		var changes []result.Edit
		decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, mostBytes))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&changes); err != nil {
			return fmt.Errorf("%w: %v", holter.ErrEdit, err)
		}
		_, err := holter.Edit(ctx, dir, changes...)
		return err
	})
}

// servePrint writes the PDFs.
func (s *Server) servePrint(w http.ResponseWriter, r *http.Request) {
	s.serveChange(w, r, func(ctx context.Context, dir string) error {
		values := r.URL.Query()
		_, err := holter.Print(ctx, dir, holter.PrintOptions{Disclosure: values.Has("disclosure"),
			Paper: values.Get("paper")})
		return err
	})
}

func (s *Server) serveChange(w http.ResponseWriter, r *http.Request, change func(context.Context, string) error) {
	err := errForbidden
	if hasSecret(r) && r.Header.Get("Origin") == "http://"+r.Host {
		// An edit that has arrived is kept, even if its tab is closed.
		err = s.change(context.WithoutCancel(r.Context()), r.URL.Query().Get("record"), change)
	}
	if err != nil {
		respond(w, "", err)
		return
	}
	withRecording(s, (*recording).describe)(w, r)
}

func (s *Server) change(ctx context.Context, name string, change func(context.Context, string) error) error {
	s.editing.Lock()
	defer s.editing.Unlock()
	dir, err := s.folderOf(name)
	if err != nil {
		return err
	}
	if runtime.GOOS == "windows" {
		// Windows renames no folder with an open file. Elsewhere the page goes on reading the earlier results.
		s.mu.Lock()
		defer s.mu.Unlock()
		s.closeRecording()
	}
	if err := change(ctx, dir); err != nil {
		return forPage(err, dir)
	}
	if err := batch.RefreshIndex(ctx, s.outDir); err != nil {
		s.Warn("the edit is stored, but the index is not up to date: " + err.Error())
	}
	return nil
}

// pageError is an error in other words.
type pageError struct {
	error
	words string
}

func (e pageError) Error() string { return e.words }

func (e pageError) Unwrap() error { return e.error }

// forPage words a refusal as the page words things: by the clock, and with no path.
func forPage(err error, dir string) error {
	_, why, isRefusal := strings.Cut(err.Error(), holter.ErrEdit.Error()+": ")
	if !isRefusal {
		return err
	}
	if refusal, hasTimes := errors.AsType[edits.Refusal](err); hasTimes {
		summary, _ := store.ReadSummary(dir) // the edit has just read it
		why = refusal.In(edits.TimeOfDay(base.ShownClock(summary)))
	}
	return pageError{err, findings.Capital(why) + "."}
}
