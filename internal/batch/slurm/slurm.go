// Package slurm runs a batch as a job array.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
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

func call(ctx context.Context, words ...string) (string, error) {
	var problems bytes.Buffer
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Stderr = &problems
	out, err := command.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s was not found; run this on a login node of a Slurm cluster, or use `holter "+
			"clean --shard` with another scheduler", words[0])
	case err != nil:
		return "", fmt.Errorf("%s failed (%w): %s", words[0], err, strings.TrimSpace(problems.String()))
	}
	return strings.TrimSpace(string(out)), nil
}

var arrayLimitPattern = regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// defaultArraySize is Slurm's own default for MaxArraySize.
const defaultArraySize = 1001

// largestArray returns the most tasks that an array may have. Indices count from 0, and must be below MaxArraySize.
func largestArray(ctx context.Context) (int, error) {
	config, err := call(ctx, "scontrol", "show", "config")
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

// queued returns the user's jobs that have not ended, as ID or as ID_INDEX for a task of an array.
func queued(ctx context.Context) (map[string]bool, error) {
	out, err := call(ctx, "squeue", "--me", "--noheader", "--all", "--array", "--states=PD,R,S,CF,RQ,RH,RF,RS,SO",
		"--format=%i")
	jobs := map[string]bool{}
	for id := range strings.FieldsSeq(out) {
		jobs[id] = true
	}
	return jobs, err
}

// Wait returns when none of some jobs is queued or running. It asks ever less often, to spare the controller.
func Wait(ctx context.Context, ids []string) error {
	const longestPause, mostFailures = 30 * time.Second, 10
	for pause, failures := time.Second/2, 0; ; pause = min(longestPause, pause*5/4) {
		jobs, err := queued(ctx)
		failures++
		if err == nil {
			failures = 0
			if !slices.ContainsFunc(ids, func(id string) bool { return jobs[id] }) {
				return nil
			}
		} else if failures == mostFailures {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}
