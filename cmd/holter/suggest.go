package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"
)

// suggest asks whether the nearest of some words was meant, and gives other advice if none is near.
func suggest(typed string, words []string, prefix, otherwise string) string {
	// Two swapped letters count as two slips, and a short word has room for no more.
	const mostSlips, shortestStart = 2, 3
	typed = strings.ToLower(typed)
	nearest, fewest := "", min(mostSlips, len(typed)/2)+1
	for _, word := range words {
		slips := smetrics.WagnerFischer(typed, word, 1, 1, 1)
		sharesStart := strings.HasPrefix(word, typed) || strings.HasPrefix(typed, word)
		if sharesStart && min(len(typed), len(word)) >= shortestStart {
			slips = min(slips, 1)
		}
		if slips < fewest {
			nearest, fewest = word, slips
		}
	}
	if nearest == "" {
		return otherwise
	}
	return fmt.Sprintf("did you mean %s%s?", prefix, nearest)
}

// flagNames returns the long names of the flags that a command's help shows.
func flagNames(command *cli.Command) (names []string) {
	for _, flag := range command.VisibleFlags() {
		names = append(names, flag.Names()[0])
	}
	return names
}

func commandNames(app *cli.App) (names []string) {
	for _, command := range app.VisibleCommands() {
		names = append(names, command.Name)
	}
	return names
}
