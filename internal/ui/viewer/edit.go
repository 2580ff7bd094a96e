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
	"github.com/holter-ica/holter/internal/batch"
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
	const mostBytes = 1 << 20 // a class is sent by its number, so edits are small
	var changes []result.Edit
	name := r.URL.Query().Get("record")
	err := errForbidden
	if hasSecret(r) && r.Header.Get("Origin") == "http://"+r.Host {
		decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, mostBytes))
		decoder.DisallowUnknownFields()
		if err = decoder.Decode(&changes); err != nil {
			err = fmt.Errorf("%w: %v", holter.ErrEdit, err)
		}
	}
	if err == nil {
		// An edit that has arrived is kept, even if its tab is closed.
		err = s.edit(context.WithoutCancel(r.Context()), name, changes)
	}
	if err != nil {
		respond(w, "", err)
		return
	}
	withRecording(s, (*recording).describe)(w, r)
}

func (s *Server) edit(ctx context.Context, name string, changes []result.Edit) error {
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
	if _, err := holter.Edit(ctx, dir, changes...); err != nil {
		return err
	}
	if err := batch.RefreshIndex(ctx, s.outDir); err != nil {
		s.Warn("the edit is stored, but the index is not up to date: " + err.Error())
	}
	return nil
}
