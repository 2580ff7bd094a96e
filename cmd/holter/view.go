package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/viewer"
)

func viewCommand() *cli.Command {
	return &cli.Command{
		Name:      "view",
		Usage:     "review and edit results in a web page, on this machine only",
		ArgsUsage: "[DIR]",
		Description: "DIR is an output folder, or one recording's folder in it; " +
			"the default is holter-out. It runs until Ctrl-C. Only the address that it prints can edit.",
		Flags: []cli.Flag{
			&cli.UintFlag{Name: "port", Value: 8417, Usage: "listen on this `PORT` of 127.0.0.1; 0 for any free one"},
		},
		Action: view,
	}
}

func view(c *cli.Context) error {
	if c.NArg() > 1 {
		return usageError("name one folder of results, as in `holter view holter-out`")
	}
	if c.Uint("port") > math.MaxUint16 {
		return usageError(fmt.Sprintf("--port is %d and must be at most %d", c.Uint("port"), math.MaxUint16))
	}
	outDir := cmp.Or(c.Args().First(), defaultOut)
	fragment := ""
	if folder.IsResult(outDir) {
		dir := folder.Canonical(outDir)
		outDir = filepath.Dir(dir)
		fragment = "#" + url.Values{"record": {filepath.Base(dir)}}.Encode()
	}
	if _, err := batch.Survey(outDir); err != nil {
		return err
	}
	// The usual port keeps the addresses of views valid from one run to the next.
	listener, err := net.Listen("tcp4", fmt.Sprint("127.0.0.1:", c.Uint("port")))
	if err != nil && !c.IsSet("port") {
		listener, err = net.Listen("tcp4", "127.0.0.1:0")
	}
	if err != nil {
		return fmt.Errorf("%w; choose another --port", err)
	}
	handler := viewer.New(outDir)
	handler.Warn = warner(c, outDir)
	defer handler.Close()
	server := &http.Server{Handler: handler, ReadHeaderTimeout: time.Minute}
	defer context.AfterFunc(c.Context, func() { server.Close() })()
	fmt.Fprintf(c.App.Writer, "http://%s%s%s\n", listener.Addr(), handler.Path(), fragment)
	printProblem(c.App.ErrWriter, "open that address in a browser; Ctrl-C ends the viewer")
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
