package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/batch/slurm"
)

// sbatchOptions are passed on by name. The index job needs the shared ones too.
var sbatchOptions = []struct {
	name, alias string
	shared      bool
}{
	{"partition", "p", true}, {"account", "A", true}, {"qos", "q", true}, {"time", "t", true},
	{"constraint", "C", true}, {"reservation", "", true},
	{"cpus-per-task", "c", false}, {"mem", "", false},
}

func submitCommand() *cli.Command {
	const category = "Slurm"
	flags := append(slices.DeleteFunc(cleanFlags(),
		func(f cli.Flag) bool { return f.Names()[0] == "shard" || f.Names()[0] == "items" }),
		&cli.BoolFlag{
			Category: category, Name: "wait", Usage: "return when the jobs have ended, with their status",
			DisableDefaultText: true,
		},
		&cli.BoolFlag{
			Category: category, Name: "dry-run", Usage: "print the commands and the script, and submit nothing",
			DisableDefaultText: true,
		},
		&cli.UintFlag{
			Category: category, Name: "tasks", Usage: "split the work into at most `N` tasks",
			DefaultText: "by the amount of data",
		},
		&cli.UintFlag{
			Category: category, Name: "max-running", Usage: "run at most `N` tasks at once", DefaultText: "no limit",
		},
		&cli.StringSliceFlag{
			Category: category, Name: "sbatch",
			Usage: "an `OPTION` of sbatch for the array, as in --sbatch=--nice=100",
		},
	)
	for _, o := range sbatchOptions {
		flags = append(flags, &cli.StringFlag{
			Category: category, Name: o.name, Aliases: list(o.alias), Usage: "passed on to sbatch",
		})
	}
	return &cli.Command{
		Name:      "submit",
		Usage:     "run clean as a Slurm job array",
		ArgsUsage: "INPUT...",
		Description: "The inputs and the output folder must be on a file system that the nodes share. " +
			"Run again, it submits only what is missing.",
		Flags:  flags,
		Action: submit,
	}
}

func slurmRequest(c *cli.Context) (r slurm.Request, err error) {
	opt, err := cleanOptions(c)
	if err != nil {
		return r, err
	}
	stated, err := parseStated(c)
	if err != nil {
		return r, err
	}
	r = slurm.Request{
		Tasks: int(c.Uint("tasks")), Running: int(c.Uint("max-running")), TaskOptions: c.StringSlice("sbatch"),
	}
	if i := slices.IndexFunc(r.TaskOptions,
		func(option string) bool { return !strings.HasPrefix(option, "-") }); i >= 0 {
		return r, usageError(fmt.Sprintf("--sbatch has %q and takes one option with its value, as in "+
			"--sbatch=--nice=100", r.TaskOptions[i]))
	}
	r.Items, _, err = findItems(c)
	if err != nil {
		return r, err
	}
	r.OutDir, err = filepath.Abs(c.String("out"))
	if err != nil {
		return r, err
	}
	r.Items = slices.DeleteFunc(r.Items, func(item batch.Item) bool {
		return !c.Bool("force") && c.Err() == nil && item.IsDone(r.OutDir, stated, opt)
	})
	for _, flag := range cleanFlags() {
		if name := flag.Names()[0]; c.IsSet(name) && name != "out" {
			r.CleanFlags = append(r.CleanFlags, fmt.Sprintf("--%s=%v", name, c.Value(name)))
		}
	}
	for _, o := range sbatchOptions {
		if option := "--" + o.name + "=" + c.String(o.name); c.IsSet(o.name) && o.shared {
			r.SharedOptions = append(r.SharedOptions, option)
		} else if c.IsSet(o.name) {
			r.TaskOptions = append(r.TaskOptions, option)
		}
	}
	if caution := methodCaution(opt.Method); caution != "" {
		printProblem(c.App.ErrWriter, "warning: "+caution)
	}
	return r, c.Err()
}

func submit(c *cli.Context) error {
	request, err := slurmRequest(c)
	if err != nil {
		return err
	}
	plan, err := slurm.Prepare(c.Context, request, c.Bool("dry-run"))
	if err != nil {
		return err
	}
	if c.Bool("dry-run") {
		fmt.Fprintf(c.App.Writer, "# would submit %d recordings in %d tasks\n", len(plan.Items), len(plan.Shards))
		if len(plan.Items) > 0 {
			plan.Describe(c.App.Writer)
		}
		return nil
	}
	if plan.IsTrial() && len(plan.Items) > 0 {
		said, err := plan.Try(c.Context)
		if err == nil {
			_, err = fmt.Fprintf(c.App.Writer, "%s\nthat was a trial, and nothing is queued\n", said)
		}
		return err
	}
	jobs, err := queue(c, plan)
	if err != nil || !c.Bool("wait") {
		return err
	}
	if err := slurm.Wait(c.Context, jobs); err != nil {
		printProblem(c.App.ErrWriter, "the jobs go on; follow them with `holter status`, or end them with scancel")
		return err
	}
	rows, err := showStatus(c, c.String("out"))
	if undone := len(rows) - batch.Count(rows, batch.Done); err == nil && undone > 0 {
		return exitError{
			exitSomeFailed, fmt.Sprintf("%d recordings failed or are missing; submit again to make up for them",
				undone),
		}
	}
	return err
}

// queue submits a plan, and returns the jobs of the work.
func queue(c *cli.Context, plan *slurm.Plan) (jobs []slurm.Job, err error) {
	var array, index slurm.Job
	message := "nothing to submit"
	jobs = plan.Pending
	if len(plan.Items) > 0 {
		array, index, err = plan.Submit(c.Context)
		if err != nil && (array.ID == "" || !c.Bool("wait")) {
			return nil, err
		} else if err != nil {
			printProblem(c.App.ErrWriter, "warning: "+err.Error()) // waiting ends with the index anyway
		}
		jobs = append(jobs, array, index)
		message = fmt.Sprintf("submitted %d recordings as array %s of %d tasks",
			len(plan.Items), array.ID, len(plan.Shards))
		if index.ID != "" {
			message += ", and the index as job " + index.ID
		}
		message += "; logs are in " + plan.Dir
	}
	if plan.PendingItems > 0 {
		message += fmt.Sprintf("; %d recordings are still in the queue from before", plan.PendingItems)
	}
	if !c.Bool("json") {
		_, err = fmt.Fprintln(c.App.Writer, text.Printable(message))
		return jobs, err
	}
	return jobs, json.NewEncoder(c.App.Writer).Encode(struct {
		Type       string `json:"type"`
		Recordings int    `json:"recordings"`
		Tasks      int    `json:"tasks"`
		ArrayJob   string `json:"array_job,omitempty"`
		IndexJob   string `json:"index_job,omitempty"`
	}{"submitted", len(plan.Items), len(plan.Shards), array.ID, index.ID})
}
