package slurm

import (
	"context"
	"regexp"
	"strings"
	"time"
)

// Job is a job or a whole array. The zero value is none.
type Job struct {
	ID string
	// Cluster is empty for the one that Slurm's commands go to anyway.
	Cluster string
}

var jobPattern = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)

// parseJob reads what sbatch --parsable prints, to which a site's plugins may add lines.
func parseJob(printed string) Job {
	found := jobPattern.FindAllStringSubmatch(printed, -1)
	if len(found) == 0 {
		return Job{}
	}
	return Job{found[len(found)-1][1], found[len(found)-1][2]}
}

// parsable is the inverse of parseJob.
func (j Job) parsable() string { return strings.TrimSuffix(j.ID+";"+j.Cluster, ";") }

// options sends a command to the job's cluster.
func (j Job) options() []string {
	if j.Cluster == "" {
		return nil
	}
	return []string{"--clusters=" + j.Cluster}
}

// liveStates are all in which a job may yet run, or is still ending.
const liveStates = "PD,R,S,ST,CF,CG,RQ,RH,RF,RS,SI,SO"

// queue has by cluster the user's jobs that have not ended, as ID or as ID_INDEX for a task of an array.
// Each cluster is asked once.
type queue map[string][]string

// live reports whether any of a job is queued or running, and lists such tasks if it is an array.
func (q queue) live(ctx context.Context, job Job) (isLive bool, tasks []string, err error) {
	if job.ID == "" {
		return false, nil, nil
	}
	ids, asked := q[job.Cluster]
	if !asked {
		squeue := []string{"squeue", "--me", "--noheader", "--all", "--array", "--states=" + liveStates, "--format=%i"}
		printed, _, err := call(ctx, append(squeue, job.options()...)...)
		if err != nil {
			return false, nil, err
		}
		ids = strings.Fields(printed)
		q[job.Cluster] = ids
	}
	for _, id := range ids {
		if task, isTask := strings.CutPrefix(id, job.ID+"_"); isTask {
			tasks = append(tasks, task)
		}
		isLive = isLive || id == job.ID || len(tasks) > 0
	}
	return isLive, tasks, nil
}

func anyLive(ctx context.Context, jobs []Job) (bool, error) {
	q := queue{}
	for _, job := range jobs {
		if isLive, _, err := q.live(ctx, job); isLive || err != nil {
			return isLive, err
		}
	}
	return false, nil
}

// Wait returns when none of some jobs is queued or running. It asks ever less often, to spare the controller.
func Wait(ctx context.Context, jobs []Job) error {
	const longestPause, mostFailures = 30 * time.Second, 10
	for pause, failures := time.Second/2, 0; ; pause = min(longestPause, pause*5/4) {
		isLive, err := anyLive(ctx, jobs)
		failures++
		if err == nil {
			failures = 0
		}
		if err == nil && !isLive || failures == mostFailures {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}
