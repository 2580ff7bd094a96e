package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/internal/base/text"
)

const configName = "config"

func configFlag() cli.Flag {
	return &cli.StringFlag{Name: configName, Usage: "take flags from a `FILE`; those on the command line win"}
}

func flagOf(command *cli.Command, name string) cli.Flag {
	i := slices.IndexFunc(command.Flags, func(f cli.Flag) bool { return slices.Contains(f.Names(), name) })
	if i < 0 {
		return nil
	}
	return command.Flags[i]
}

func takesValue(flag cli.Flag) bool { return flag.(cli.DocGenerationFlag).TakesValue() }

// withConfig adds the flags of a --config file to arguments that flagsFirst has put in order.
func withConfig(app *cli.App, args []string) ([]string, error) {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args, nil
	}
	command := app.Command(args[1])
	given := map[string]string{}
	for rest := args[2:]; len(rest) > 0 && rest[0] != "--"; rest = rest[1:] {
		name, value, hasValue := strings.Cut(strings.TrimLeft(rest[0], "-"), "=")
		flag := flagOf(command, name)
		if flag == nil || !hasValue && takesValue(flag) && len(rest) == 1 {
			return args, nil // the parser reports it
		}
		if !hasValue && takesValue(flag) {
			value, rest = rest[1], rest[1:]
		}
		given[flag.Names()[0]] = value
	}
	path, isGiven := given[configName]
	if !isGiven {
		return args, nil
	}
	settings, err := readConfig(app, path)
	// A gain on the command line replaces the file's unit, and the reverse.
	rivals := map[string]string{"gain": "unit", "unit": "gain"}
	var added []string
	for _, s := range settings {
		_, isReplaced := given[s.name]
		_, hasRival := given[rivals[s.name]]
		// One file serves all commands, so each takes what it knows.
		if flagOf(command, s.name) != nil && !isReplaced && !hasRival {
			added = append(added, "--"+s.name+"="+s.value)
		}
	}
	return slices.Concat(args[:2], added, args[2:]), err
}

type setting struct{ name, value string }

var (
	// settingPattern matches "--mains 50", "mains = 50", "mains: 50" and "force", and a comment after them.
	settingPattern = regexp.MustCompile(
		`^-{0,2}([A-Za-z][\w-]*)(?:(?:\s*[=:]\s*|\s+)("[^"]*"|'[^']*'|[^#\s].*?))?(?:\s+#.*)?$`)
	// nextFlagPattern finds where another flag begins on the same line.
	nextFlagPattern = regexp.MustCompile(`\s--[a-z]`)
	truths          = map[string]string{"": "true", "yes": "true", "on": "true", "no": "false", "off": "false"}
)

func readConfig(app *cli.App, path string) (settings []setting, err error) {
	const mostBytes = 1 << 20
	var raw []byte
	info, err := os.Stat(path)
	if err == nil && (!info.Mode().IsRegular() || info.Size() > mostBytes) {
		return nil, usageError(path + ": it is not a file of up to 1 MB; --config takes a text file of flags")
	}
	if err == nil {
		raw, err = os.ReadFile(path)
	}
	if err != nil {
		return nil, usageError(fmt.Sprintf("%s: %v; check the path of --config", path, errors.Unwrap(err)))
	}
	for i, line := range text.Lines(raw) {
		for _, entry := range splitFlags(strings.TrimSpace(line)) {
			s, err := parseSetting(app, entry)
			if err != nil {
				return nil, usageError(fmt.Sprintf("%s, line %d: %v", path, i+1, err))
			}
			settings = append(settings, s)
		}
	}
	return settings, nil
}

// splitFlags parts a line that was copied from a command, and returns nothing of a comment.
func splitFlags(line string) (entries []string) {
	if line == "" || line[0] == '#' {
		return nil
	}
	for line[0] == '-' {
		at := nextFlagPattern.FindStringIndex(line)
		if at == nil || strings.ContainsAny(line[:at[0]], `"'#`) || strings.TrimSpace(line[:at[0]]) == "--sbatch" {
			break
		}
		entries = append(entries, strings.TrimSpace(line[:at[0]]))
		line = line[at[0]+1:]
	}
	return append(entries, line)
}

func parseSetting(app *cli.App, entry string) (setting, error) {
	m := settingPattern.FindStringSubmatch(entry)
	if m == nil {
		return setting{}, errors.New("it is no setting; write a flag and its value, as in `mains = 50`")
	}
	name, value := strings.ReplaceAll(m[1], "_", "-"), m[2]
	if len(value) >= 2 && strings.ContainsRune(`"'`, rune(value[0])) && value[0] == value[len(value)-1] {
		value = value[1 : len(value)-1]
	}
	var known []string
	for _, command := range app.Commands {
		known = append(known, flagNames(command)...)
		flag := flagOf(command, name)
		switch {
		case flag == nil || name == configName:
			continue
		case !takesValue(flag):
			value = cmp.Or(truths[strings.ToLower(value)], value)
		case m[2] == "":
			return setting{}, fmt.Errorf("%s needs a value, as in `mains = 50`", name)
		}
		return setting{flag.Names()[0], value}, nil
	}
	known = slices.DeleteFunc(known, func(name string) bool { return name == configName })
	return setting{}, fmt.Errorf("there is no setting %q; %s",
		name, suggest(name, known, "", "see `holter clean --help`"))
}
