package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// choices has the words that some flags take. Any other value is completed as a file's name.
var choices = map[string]string{
	"format": "parquet edf wfdb", "mains": "auto 50 60 off", "unit": "uV mV V auto",
	"label":  "N S V Q paced artifact",
	"method": strings.NewReplacer(",", "", " or", "").Replace(methodNames), "protocol": "bruce modified-bruce",
}

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands and flags in a shell",
		ArgsUsage: "bash|zsh|fish",
		Description: "For bash or zsh, put `eval \"$(holter completion bash)\"` or its twin in the shell's startup " +
			"file. For fish, put `holter completion fish | source` there.",
		Action: func(c *cli.Context) error {
			switch strings.Join(c.Args().Slice(), " ") {
			case "zsh":
				fmt.Fprintln(c.App.Writer, "(( $+functions[compdef] )) || { autoload -U compinit && compinit }\n"+
					"autoload -U bashcompinit && bashcompinit")
				fallthrough
			case "bash":
				completeInBash(c.App.Writer, c.App)
			case "fish":
				completeInFish(c.App.Writer, c.App)
			default:
				return usageError("name the shell: bash, zsh or fish, as in `holter completion bash`")
			}
			return nil
		},
	}
}

// completeInBash lists every word in the script, so that completing never runs a command.
func completeInBash(out io.Writer, app *cli.App) {
	fmt.Fprintf(out, `_holter() {
  local typed=${COMP_WORDS[COMP_CWORD]} offered=
  case $COMP_CWORD:${COMP_WORDS[1]}:${COMP_WORDS[COMP_CWORD-1]}:$typed in
    1:*) offered='%s' ;;
    *:completion:*:*) offered='bash zsh fish' ;;
`, strings.Join(commandNames(app), " "))
	for _, name := range slices.Sorted(maps.Keys(choices)) {
		fmt.Fprintf(out, "    *:*:--%s:*) offered='%s' ;;\n", name, choices[name])
	}
	for _, command := range app.VisibleCommands() {
		fmt.Fprintf(out, "    *:%s:*:-*) offered='--%s' ;;\n", command.Name, strings.Join(flagNames(command), " --"))
	}
	fmt.Fprint(out, `  esac
  COMPREPLY=($(compgen -W "$offered" -- "$typed"))
}
complete -o default -F _holter holter
`)
}

func completeInFish(out io.Writer, app *cli.App) {
	quote := func(s string) string {
		return "'" + strings.NewReplacer(`\`, `\\`, "'", `\'`, "`", "").Replace(s) + "'"
	}
	for _, command := range app.VisibleCommands() {
		fmt.Fprintf(out, "complete -c holter -n __fish_use_subcommand -f -a %s -d %s\n",
			command.Name, quote(command.Usage))
		for _, flag := range command.VisibleFlags() {
			name, value := flag.Names()[0], ""
			if words, ok := choices[name]; ok {
				value = " -x -a " + quote(words)
			} else if takesValue(flag) {
				value = " -r"
			}
			fmt.Fprintf(out, "complete -c holter -n '__fish_seen_subcommand_from %s' -l %s%s -d %s\n",
				command.Name, name, value, quote(flag.(cli.DocGenerationFlag).GetUsage()))
		}
	}
}
