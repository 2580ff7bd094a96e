package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/batch"
)

// findItems returns the recordings of this run, and all that the arguments name.
func findItems(c *cli.Context) (own, all []batch.Item, err error) {
	if c.IsSet("items") {
		own, err = batch.ReadItems(c.String("items"))
		return own, own, err
	}
	if c.NArg() == 0 {
		return nil, nil, usageError(fmt.Sprintf("name a recording, a folder or a @list, as in `%s day.edf`",
			c.Command.HelpName))
	}
	if c.String("out") == "" {
		return nil, nil, usageError("--out needs the name of a folder")
	}
	shard, shards := 0, 1
	if c.IsSet("shard") {
		first, second, _ := strings.Cut(c.String("shard"), "/")
		shard, err = strconv.Atoi(first)
		shards, _ = strconv.Atoi(second)
		if err != nil || shard < 0 || shard >= shards {
			return nil, nil, usageError(fmt.Sprintf("--shard is %q and must be I/N, with I from 0 to N-1",
				c.String("shard")))
		}
	}
	all, err = batch.Find(c.Context, c.Args().Slice(), c.String("out"), c.Bool("join"))
	if err != nil || shards == 1 {
		return all, all, err
	}
	if shares := batch.Shards(all, shards); shard < len(shares) {
		own = shares[shard]
	}
	return own, all, nil
}

func runBatch(c *cli.Context, opt holter.Options) error {
	stated, err := parseStated(c)
	if err != nil {
		return err
	}
	items, all, err := findItems(c)
	if err != nil {
		return err
	}
	if caution := methodCaution(opt.Method); caution != "" {
		printProblem(c.App.ErrWriter, "warning: "+caution)
	}
	if opt.Jobs > 0 && opt.Jobs < runtime.GOMAXPROCS(0) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(opt.Jobs))
	}
	outDir := c.String("out")
	isTask := c.IsSet("items")
	log := newRunLog(c, len(items))
	defer log.close()
	var neighbours batch.Neighbours
	finished := func(o batch.Outcome) {
		log.finished(o)
		if o.Status == batch.Done && !c.Bool("join") {
			neighbours.Add(o.Summary.Input)
		}
	}
	run := batch.Run{
		OutDir: outDir, Stated: stated, Options: opt, Force: c.Bool("force"),
		Progress: log.progress, Finished: finished,
	}
	defer run.Close()
	if _, missing := os.Stat(outDir); missing != nil && len(all) == 1 && len(items) == 1 {
		// A slip in the only input must not leave a folder behind.
		if err := run.Check(items[0]); err != nil {
			log.finished(batch.Outcome{Item: items[0], Status: batch.Failed, Err: err})
			return exitError{code: exitFailed}
		}
	}
	// A shard that never starts must show as missing.
	if len(items) < len(all) {
		if err := batch.Expect(outDir, all); err != nil {
			return err
		}
	}
	if err := run.Clean(c.Context, items); err != nil {
		return err
	}
	log.close()
	if hint := neighbours.Hint(); hint != "" {
		printProblem(c.App.ErrWriter, "warning: "+hint)
	}
	if !isTask {
		batch.Forget(outDir, all)
		_, err = batch.Reindex(c.Context, outDir)
	}
	log.summarise(outDir, err == nil && !isTask)
	switch failed := log.counts[batch.Failed]; {
	case err != nil || failed == 0:
		return err
	case failed == len(all):
		return exitError{code: exitFailed}
	default:
		return exitError{exitSomeFailed, fmt.Sprintf("%d of %d recordings failed", failed, len(items))}
	}
}

// partsOf returns the files of the one recording that some arguments name. Without --join there must be one argument.
func partsOf(c *cli.Context, arguments []string, usage string) ([]string, error) {
	switch {
	case len(arguments) == 0 || len(arguments) > 1 && !c.Bool("join"):
		return nil, usageError(usage)
	case !c.Bool("join"):
		return arguments, nil
	}
	items, err := batch.Find(c.Context, arguments, defaultOut, true)
	if err == nil && len(items) > 1 {
		err = fmt.Errorf("%s and %s lie in different folders, so they count as different recordings; name one "+
			"folder, or the parts themselves", items[0].Path, items[1].Path)
	}
	if err != nil {
		return nil, err
	}
	return items[0].Paths(), nil
}
