// Package slurm runs a batch as a job array.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Quote returns a word that a POSIX shell reads as exactly s.
func Quote(s string) string {
	if plainPattern.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

var plainPattern = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

func commandLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = Quote(word)
	}
	return strings.Join(quoted, " ")
}

// call returns what a command of Slurm's prints on its standard output, and its remarks.
func call(ctx context.Context, words ...string) (printed, remarks string, err error) {
	var problems bytes.Buffer
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Stderr = &problems
	// A user's defaults for squeue would hide jobs from us.
	isDefault := func(entry string) bool { return strings.HasPrefix(entry, "SQUEUE_") }
	command.Env = slices.DeleteFunc(os.Environ(), isDefault)
	out, err := command.Output()
	remarks = strings.TrimSpace(problems.String())
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", "", fmt.Errorf("%s was not found; run this on a login node of a Slurm cluster, or use `holter "+
			"clean --shard` with another scheduler", words[0])
	case err != nil:
		// It is not wrapped, since its exit code would be taken for ours.
		return "", "", fmt.Errorf("%s failed (%v): %s", words[0], err, remarks)
	}
	return strings.TrimSpace(string(out)), remarks, nil
}

var arrayLimitPattern = regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// defaultArraySize is Slurm's own default for MaxArraySize.
const defaultArraySize = 1001

// largestArray returns the most tasks that an array may have. Indices count from 0, and must be below MaxArraySize.
func largestArray(ctx context.Context) (int, error) {
	config, _, err := call(ctx, "scontrol", "show", "config")
	if err != nil {
		return defaultArraySize, err
	}
	var limits []int
	for _, m := range arrayLimitPattern.FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(m[1]); err == nil {
			limits = append(limits, limit)
		}
	}
	if len(limits) == 0 {
		return defaultArraySize, nil
	}
	if slices.Min(limits) == 0 {
		return defaultArraySize, errors.New("this cluster allows no job arrays; " +
			"submit `holter clean --shard I/N` as single jobs")
	}
	return slices.Min(limits), nil
}
