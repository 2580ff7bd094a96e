package main

import (
	"runtime/debug"

	"github.com/holter-ica/holter/internal/base"
)

// version returns the release, and the commit that the program was built from if Go recorded it.
func version(build *debug.BuildInfo, known bool) string {
	const commitDigits = 12
	if !known {
		return base.Release
	}
	settings := map[string]string{}
	for _, s := range build.Settings {
		settings[s.Key] = s.Value
	}
	commit := settings["vcs.revision"]
	commit = commit[:min(len(commit), commitDigits)]
	switch {
	case commit != "" && settings["vcs.modified"] == "true":
		return base.Release + " (commit " + commit + ", modified)"
	case commit != "":
		return base.Release + " (commit " + commit + ")"
	case build.Main.Version != "" && build.Main.Version != "(devel)":
		return base.Release + " (module " + build.Main.Version + ")" // an untagged one ends in its commit
	}
	return base.Release
}
