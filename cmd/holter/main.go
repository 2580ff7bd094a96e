// Holter removes motion artifacts from Holter and exercise ECGs. Run it with no arguments for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
)

const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitSomeFailed  = 3
	exitInterrupted = 130
)

// exitError ends the program with a code. Its message is empty if the cause has been printed.
type exitError struct {
	code    int
	message string
}

func (e exitError) Error() string { return e.message }

func usageError(message string) error { return exitError{exitUsage, message} }

func main() {
	paceCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, os.Args, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	app := newApp(stdout, stderr)
	args, err := withConfig(app, flagsFirst(app, args))
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	if err == nil {
		return exitDone
	}
	code := exitFailed
	if exit, ok := errors.AsType[exitError](err); ok {
		code = exit.code
	} else if _, fromParser := errors.AsType[cli.ExitCoder](err); fromParser || errors.Is(err, holter.ErrOptions) {
		code = exitUsage
	}
	if ctx.Err() != nil {
		code = exitInterrupted
		err = errors.New("interrupted; nothing half-written is left")
	}
	if err.Error() != "" {
		printProblem(stderr, strings.TrimPrefix(err.Error(), holter.ErrOptions.Error()+": "))
	}
	return code
}

func printProblem(stderr io.Writer, message string) {
	for line := range strings.Lines(base.NameFlags(message)) {
		fmt.Fprintln(stderr, "holter:", text.Printable(strings.TrimSuffix(line, "\n")))
	}
}

// warner returns a printer of warnings about a file.
func warner(c *cli.Context, path string) func(string) {
	return func(message string) { printProblem(c.App.ErrWriter, "warning: "+path+": "+message) }
}

func newApp(stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:    "holter",
		Usage:   "remove motion artifacts from Holter and exercise ECGs",
		Version: version(debug.ReadBuildInfo()),
		Description: "Exit codes: 0 done, 1 failed, 2 wrong usage, 3 some inputs failed, 130 interrupted.\n" +
			"A time is seconds or H:MM:SS from the recording's start.",
		Commands: []*cli.Command{
			cleanCommand(), infoCommand(), convertCommand(), exerciseCommand(), reportCommand(), viewCommand(),
			editCommand(), submitCommand(), statusCommand(), benchCommand(), simulateCommand(), fitCommand(),
			completionCommand(),
		},
		Writer:                    stdout,
		ErrWriter:                 stderr,
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {}, // run sets the exit code
		OnUsageError:              flagError,
		Action: func(c *cli.Context) error {
			if c.Args().Present() {
				typed := c.Args().First()
				return usageError(fmt.Sprintf("there is no command %q; %s",
					typed, suggest(typed, commandNames(c.App), "", "see `holter --help`")))
			}
			return cli.ShowAppHelp(c)
		},
	}
	for _, command := range app.Commands {
		// Without the help subcommand, a recording may be called "help" or "h".
		command.OnUsageError, command.HideHelpCommand = flagError, true
		if slices.Contains([]string{"clean", "exercise", "submit", "info", "convert"}, command.Name) {
			command.Flags = append(command.Flags, configFlag())
		}
	}
	return app
}

func flagError(c *cli.Context, err error, _ bool) error {
	// Of a value that it cannot read, the parser says only "parse error".
	wanted := "it takes a number"
	if strings.HasPrefix(err.Error(), "invalid boolean") {
		wanted = "it takes true or false"
	}
	problem := strings.NewReplacer("parse error", wanted, "for flag -", "for --").Replace(err.Error())
	advice := fmt.Sprintf("see `%s --help`", c.Command.HelpName)
	if typed, isUnknown := strings.CutPrefix(problem, "flag provided but not defined: -"); isUnknown {
		problem = "the flag --" + typed + " is not defined"
		advice = suggest(typed, flagNames(c.Command), "--", advice)
	}
	return usageError(problem + "; " + advice)
}
