package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
)

func methodFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "method", Value: "auto", Usage: "the `METHOD` of cleaning: auto"},
		&cli.BoolFlag{Name: "no-guard", Usage: "run auto's route as it was published, on the signal itself", DisableDefaultText: true},
	}
}

func parseMethod(c *cli.Context) (holter.Method, error) {
	if name := c.String("method"); name != "auto" {
		return nil, usageError(fmt.Sprintf("--method is %q and must be auto", name))
	}
	return holter.Auto{NoGuard: c.Bool("no-guard")}, nil
}

// methodCaution says in one line what a method may take from the heart.
func methodCaution(method holter.Method) string {
	if method == (holter.Auto{NoGuard: true}) {
		return "--no-guard erases some ventricular beats and flattens some fibrillation"
	}
	return ""
}
