package slurm

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/store/folder"
)

// Request describes a submission.
type Request struct {
	// OutDir is absolute.
	OutDir string
	// Items are the recordings that are not done.
	Items []batch.Item
	// CleanFlags go to `holter clean`. TaskOptions go to sbatch for the array, and SharedOptions for the
	// index job too.
	CleanFlags, TaskOptions, SharedOptions []string
	// Tasks is the most tasks to use, and Running the most to run at once. 0 leaves them open.
	Tasks, Running int
}

// Plan is a submission that is ready.
type Plan struct {
	Request
	// Shards has the items of each task.
	Shards [][]batch.Item
	// Pending lists the jobs of earlier submissions that are still at work. Their items are left to them.
	Pending      []Job
	PendingItems int
	// Dir will hold the script, each task's list and the logs.
	Dir     string
	program string
}

const (
	// taskBytes is about ten days of three leads: under a minute's work, so that queueing does not dominate.
	taskBytes = 1 << 30
	// taskItems bounds a task of short recordings.
	taskItems = 200
	// smallCohort is the number of tasks over which even little work is spread.
	smallCohort = 16
	jobsFile    = "jobs"
)

func submissionsDir(outDir string) string { return filepath.Join(outDir, batch.StateDir, "slurm") }

func taskFile(dir string, task int) string { return filepath.Join(dir, strconv.Itoa(task)+".items") }

// Prepare divides the work. It writes nothing. With lenient set it does without a cluster.
func Prepare(ctx context.Context, r Request, lenient bool) (*Plan, error) {
	p := &Plan{Request: r}
	largest, err := largestArray(ctx)
	if err == nil {
		err = p.leavePending(ctx)
	}
	if err != nil && !lenient {
		return nil, err
	}
	var bytes int64
	for _, item := range p.Items {
		bytes += item.Bytes
	}
	p.Shards = batch.Shards(p.Items,
		min(largest, cmp.Or(r.Tasks, max(smallCohort, int(bytes/taskBytes), len(p.Items)/taskItems))))
	for number := 1; p.Dir == ""; number++ {
		if _, err := os.Lstat(filepath.Join(submissionsDir(r.OutDir), strconv.Itoa(number))); err != nil {
			p.Dir = filepath.Join(submissionsDir(r.OutDir), strconv.Itoa(number))
		}
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	program, err := os.ReadFile(self)
	p.program = filepath.Join(submissionsDir(r.OutDir), fmt.Sprintf("holter-%.6x", sha256.Sum256(program)))
	return p, err
}

func (p *Plan) leavePending(ctx context.Context) error {
	submissions, _ := os.ReadDir(submissionsDir(p.OutDir)) // there is none before the first
	q, taken := queue{}, map[string]bool{}
	for _, submission := range submissions {
		dir := filepath.Join(submissionsDir(p.OutDir), submission.Name())
		raw, _ := os.ReadFile(filepath.Join(dir, jobsFile))
		for word := range strings.FieldsSeq(string(raw)) {
			job := parseJob(word)
			isLive, tasks, err := q.live(ctx, job)
			if err != nil {
				return err
			}
			if isLive {
				p.Pending = append(p.Pending, job)
			}
			for _, index := range tasks {
				task, _ := strconv.Atoi(index)
				items, _ := batch.ReadItems(taskFile(dir, task)) // without its list, a task holds nothing back
				for _, item := range items {
					taken[item.Input] = true
				}
			}
		}
	}
	before := len(p.Items)
	p.Items = slices.DeleteFunc(p.Items, func(item batch.Item) bool { return taken[item.Input] })
	p.PendingItems = before - len(p.Items)
	return nil
}

// Script is the job script of the array. File names reach it only through the tasks' lists.
func (p *Plan) Script() string {
	clean := commandLine(slices.Concat([]string{p.program, "clean", "--out", p.OutDir}, p.CleanFlags))
	if !slices.ContainsFunc(p.CleanFlags, func(flag string) bool { return strings.HasPrefix(flag, "--jobs=") }) {
		// A task that has a node to itself is told only of the node's cores.
		clean += ` --jobs "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"`
	}
	return fmt.Sprintf("#!/bin/sh\nexec %s --items %s/\"$SLURM_ARRAY_TASK_ID\".items\n", clean, Quote(p.Dir))
}

func (p *Plan) indexScript() string {
	return "#!/bin/sh\nexec " + commandLine([]string{p.program, "status", p.OutDir}) + "\n"
}

// logOption escapes what sbatch would expand. A backslash in the path turns all expansion off, so
// then the tasks share one log.
func (p *Plan) logOption(name string) string {
	if strings.Contains(p.Dir, `\`) {
		return "--output=" + filepath.Join(strings.ReplaceAll(p.Dir, `\`, `\\`), "all.log")
	}
	return "--output=" + filepath.Join(strings.ReplaceAll(p.Dir, "%", "%%"), name)
}

func (p *Plan) arrayCommand() []string {
	array := fmt.Sprintf("--array=0-%d", len(p.Shards)-1)
	if p.Running > 0 {
		array += "%" + strconv.Itoa(p.Running)
	}
	own := []string{"sbatch", "--parsable", "--job-name=holter", "--open-mode=append", array, p.logOption("%a.log")}
	return slices.Concat(own, p.SharedOptions, p.TaskOptions, []string{filepath.Join(p.Dir, "clean.sh")})
}

// indexCommand runs after the array however that ends, so that the index shows what is missing.
func (p *Plan) indexCommand(array Job) []string {
	own := []string{
		"--job-name=holter-index", "--dependency=afterany:" + array.ID, p.logOption("index.log"),
		filepath.Join(p.Dir, "index.sh"),
	}
	return slices.Concat([]string{"sbatch", "--parsable", "--open-mode=append"}, p.SharedOptions, array.options(), own)
}

// Describe prints what Submit would do.
func (p *Plan) Describe(out io.Writer) {
	fmt.Fprintf(out, "%s\n%s\n\n# %s\n%s",
		commandLine(p.arrayCommand()), commandLine(p.indexCommand(Job{ID: "ARRAY_ID"})), "clean.sh", p.Script())
}

// IsTrial reports whether sbatch is told only to say when the array would start.
func (p *Plan) IsTrial() bool { return slices.Contains(p.TaskOptions, "--test-only") }

// Try returns what sbatch says of a trial. It writes nothing.
func (p *Plan) Try(ctx context.Context) (string, error) {
	command := p.arrayCommand()
	command[len(command)-1] = "--wrap=true" // the script is not written
	printed, remarks, err := call(ctx, command...)
	return strings.TrimSpace(remarks + "\n" + printed), err
}

// Submit writes the lists and the scripts, and queues the array and the index job. If only the
// latter fails, it returns the array with the error.
func (p *Plan) Submit(ctx context.Context) (array, index Job, err error) {
	if err := p.write(); err != nil {
		return array, index, errors.Join(folder.Explain(err), os.RemoveAll(p.Dir))
	}
	// Once sbatch runs, an interruption would leave a job that nothing records.
	ctx = context.WithoutCancel(ctx)
	array, err = sbatch(ctx, p.arrayCommand())
	if err != nil {
		return array, index, errors.Join(err, os.RemoveAll(p.Dir))
	}
	index, err = sbatch(ctx, p.indexCommand(array))
	if err != nil {
		err = fmt.Errorf("the array is queued as job %s, but not the index; run `holter status` when it ends: %w",
			array.ID, err)
	}
	jobs := array.parsable() + " " + index.parsable()
	return array, index, cmp.Or(err, folder.Explain(os.WriteFile(filepath.Join(p.Dir, jobsFile), []byte(jobs), 0o666)))
}

func sbatch(ctx context.Context, command []string) (Job, error) {
	printed, remarks, err := call(ctx, command...)
	job := parseJob(printed)
	if err == nil && job.ID == "" {
		err = fmt.Errorf("sbatch named no job (%s); look in squeue before you submit again",
			cmp.Or(remarks, printed, "it printed nothing"))
	}
	return job, err
}

func (p *Plan) write() error {
	if err := os.MkdirAll(p.Dir, 0o777); err != nil {
		return err
	}
	for task, items := range p.Shards {
		if err := batch.WriteItems(taskFile(p.Dir, task), items); err != nil {
			return err
		}
	}
	return cmp.Or(p.copyProgram(), batch.Expect(p.OutDir, p.Items),
		os.WriteFile(filepath.Join(p.Dir, "clean.sh"), []byte(p.Script()),
			0o777), os.WriteFile(filepath.Join(p.Dir, "index.sh"), []byte(p.indexScript()), 0o777))
}

// copyProgram puts this program where the nodes can reach it, and where an update cannot change it under queued jobs.
func (p *Plan) copyProgram() error {
	if _, err := os.Stat(p.program); err == nil {
		return nil
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	program, err := os.ReadFile(self)
	draft := filepath.Join(p.Dir, "holter")
	if err == nil {
		err = os.WriteFile(draft, program, 0o777)
	}
	if err != nil {
		return err
	}
	return os.Rename(draft, p.program)
}
