package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base/text"
	"github.com/holter-ica/holter/internal/batch"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/ui/page"
)

func editCommand() *cli.Command {
	return &cli.Command{
		Name:      "edit",
		Usage:     "correct beats and events, add strips and a conclusion; the figures and the report follow",
		ArgsUsage: "DIR/NAME",
		Description: "DIR/NAME is the folder of one recording's results. The input need not be there. Edits are " +
			"kept in edits.jsonl, and a new run applies them again.\n\n" +
			"  holter edit out/day --class 4 --label V\n" +
			"  holter edit out/day --from 2:10:00 --to 2:12:30 --label artifact\n" +
			"  holter edit out/day --at 5:03:17 --reject pause\n" +
			"  holter edit out/day --undo",
		Flags: []cli.Flag{
			&cli.UintFlag{Name: "class", Usage: "choose the beats of class `K`", DefaultText: "none"},
			&cli.StringFlag{Name: "only", Usage: "of the class, choose only the beats that have this `LABEL`"},
			&cli.StringFlag{Name: "at", Usage: "choose the beat or the event at this `TIME`"},
			&cli.StringFlag{Name: "from", Usage: "choose a span that begins at this `TIME`"},
			&cli.StringFlag{Name: "to", Usage: "and ends at this `TIME`"},
			&cli.StringFlag{Name: "label", Usage: "give what is chosen a `LABEL`: N, S, V, Q, paced or artifact"},
			switchFlag("add", "add a beat --at a time, with --label or else as N"),
			switchFlag("delete", "delete the chosen beats, and join the intervals beside them"),
			switchFlag("af", "the span is atrial fibrillation"),
			switchFlag("no-af", "the span is not atrial fibrillation"),
			&cli.StringFlag{Name: "reject", Usage: "reject the event of this `KIND` --at a time"},
			&cli.StringFlag{Name: "lead", Usage: "the `LEAD` of the event to reject, where several have one"},
			&cli.StringFlag{Name: "strip", Usage: "put the span, or 7 s --at a time, in the report with a `CAPTION`"},
			&cli.StringFlag{Name: "conclusion", Usage: "make this `TEXT` the report's conclusion"},
			switchFlag("reviewed", "mark the review as finished"),
			switchFlag("reopen", "take that mark away"),
			switchFlag("undo", "take back the last edit"),
			switchFlag("redo", "restore the last edit that was undone"),
			&cli.IntFlag{Name: "withdraw", Usage: "take back edit `N` of the list alone", DefaultText: "none"},
			switchFlag("adopt", "apply the edits that were made before the input's file changed"),
			switchFlag("list", "print the edits, and change nothing"),
		},
		Action: edit,
	}
}

// editFlag is a flag that says what to do, with the flags that may go with it.
type editFlag struct {
	name   string
	action result.Action
	takes  string
}

// editFlags has add before label, which it takes.
var editFlags = []editFlag{
	{"add", result.AddBeats, "at label"},
	{"label", result.Relabel, "class only at from to"},
	{"delete", result.DeleteBeats, "class only at from to"},
	{"af", result.MarkAF, "from to"},
	{"no-af", result.ClearAF, "from to"},
	{"reject", result.RejectEvent, "at lead"},
	{"strip", result.AddStrip, "at from to"},
	{"conclusion", result.Conclude, ""},
	{"reviewed", result.MarkReviewed, ""},
	{"reopen", result.Reopen, ""},
	{"undo", result.Undo, ""},
	{"redo", result.Redo, ""},
	{"withdraw", result.Withdraw, ""},
	{"adopt", result.Adopt, ""},
	{"list", "", ""},
}

func edit(c *cli.Context) error {
	if c.NArg() != 1 {
		return usageError("name one folder of results, as in `holter edit holter-out/day --list`")
	}
	dir := c.Args().First()
	change, err := parseEdit(c)
	if err != nil {
		return err
	}
	if change.Action == "" {
		if err := folder.Restore(c.Context, dir); err != nil {
			return err
		}
		return listEdits(c.App.Writer, dir)
	}
	summary, err := holter.Edit(c.Context, dir, change)
	if err != nil {
		return err
	}
	printSummary(c.App.Writer, summary, dir)
	warnOfMisfits(c.App.ErrWriter, dir, summary.Review)
	if err := batch.RefreshIndex(c.Context, filepath.Join(dir, "..")); err != nil {
		return fmt.Errorf("the edit is stored, but the index is not up to date: %w", err)
	}
	return nil
}

func chosenEditFlag(c *cli.Context) (editFlag, error) {
	// A switch may be given as --undo=false.
	given := slices.DeleteFunc(c.LocalFlagNames(), func(name string) bool { return c.Value(name) == false })
	i := slices.IndexFunc(editFlags, func(f editFlag) bool { return slices.Contains(given, f.name) })
	if i < 0 {
		return editFlag{}, usageError("say what to do, such as --label V, --undo or --list; see `holter edit --help`")
	}
	flag := editFlags[i]
	for _, name := range given {
		if name != flag.name && !slices.Contains(strings.Fields(flag.takes), name) {
			return flag, usageError(fmt.Sprintf("--%s does not go with --%s; make one edit a call", name, flag.name))
		}
	}
	return flag, nil
}

// parseEdit returns an edit with no action for --list.
func parseEdit(c *cli.Context) (e result.Edit, err error) {
	flag, err := chosenEditFlag(c)
	if err != nil || flag.action == "" {
		return e, err
	}
	e = result.Edit{
		Action: flag.action, Only: result.Label(strings.ToUpper(c.String("only"))), Number: c.Int("withdraw"),
		Text: c.String("strip") + c.String("conclusion"),
	}
	if e.Only == "PACED" {
		e.Only, e.OnlyPaced = result.Unknown, true
	}
	if err := cmp.Or(parseLabel(c, &e), parseChoice(c, flag, &e)); err != nil {
		return e, err
	}
	if err := edits.Check(e); err != nil {
		return e, usageError(err.Error())
	}
	return e, nil
}

func parseLabel(c *cli.Context, e *result.Edit) error {
	switch label := result.Label(strings.ToUpper(c.String("label"))); {
	case !c.IsSet("label") && e.Action == result.AddBeats:
		e.Label = result.Normal
	case !c.IsSet("label"):
	case label == "PACED":
		e.Label, e.Paced = result.Unknown, true
	case label == "ARTIFACT" && e.Action == result.Relabel:
		e.Action = result.MarkArtifact
	case slices.Contains(store.Labels, label):
		e.Label = label
	default:
		return usageError(fmt.Sprintf("--label is %q and must be N, S, V, Q, paced or, but for --add, artifact",
			c.String("label")))
	}
	return nil
}

// parseChoice reads what an edit acts on.
func parseChoice(c *cli.Context, flag editFlag, e *result.Edit) error {
	const stripS = 7 // one line of the report
	hasSpan := c.IsSet("from") || c.IsSet("to")
	switch {
	case flag.takes == "":
		return nil
	case c.IsSet("class") && (c.IsSet("at") || hasSpan), c.IsSet("at") && hasSpan:
		return usageError("choose by only one of --class, --at, and --from with --to")
	case c.IsSet("class"):
		e.Class = cmp.Or(int(min(c.Uint("class"), math.MaxInt32)), result.Unclassified)
		return nil
	case c.IsSet("from") && c.IsSet("to"):
		from, to, err := parseSpan(c)
		e.Span = result.Span{StartS: from.Seconds(), EndS: to.Seconds()}
		return err
	case !c.IsSet("at"):
		ways := slices.DeleteFunc([]string{"class K", "at TIME", "from TIME --to TIME"}, func(way string) bool {
			return !slices.Contains(strings.Fields(flag.takes), strings.Fields(way)[0])
		})
		return usageError(fmt.Sprintf("--%s needs --%s", flag.name, strings.Join(ways, ", or --")))
	}
	at, err := parseTime("at", c.String("at"))
	switch atS := at.Seconds(); e.Action {
	case result.RejectEvent:
		e.Event = result.Event{Kind: result.EventKind(c.String("reject")), StartS: atS, Lead: c.String("lead")}
	case result.AddStrip:
		e.Span.StartS = max(0, atS-stripS/2.0)
		e.Span.EndS = e.Span.StartS + stripS
	default:
		e.BeatsS = []float64{atS}
	}
	return err
}

func listEdits(out io.Writer, dir string) error {
	history, err := holter.Edits(dir)
	if err != nil {
		return err
	}
	summary, err := store.ReadSummary(dir)
	if err != nil {
		return err
	}
	reasons := map[int]string{}
	for _, unfit := range summary.Review.Unfit {
		reasons[unfit.Number] = " (does not fit: " + unfit.Reason + ")"
	}
	for i, e := range history.Done {
		fmt.Fprintf(out, "%3d  %s\n", i+1, text.Printable(edits.Describe(e, offset)+reasons[i+1]))
	}
	if len(history.Done) == 0 {
		fmt.Fprintln(out, "no edits")
	}
	return nil
}

// offset prints a time as the flags take it.
func offset(atS float64) string {
	ms := int(math.Round(1000 * atS))
	whole := fmt.Sprintf("%d:%02d:%02d", ms/3_600_000, ms/60_000%60, ms/1000%60)
	return strings.TrimSuffix(fmt.Sprintf("%s.%03d", whole, ms%1000), ".000")
}

// describeReview sums up what the user changed, or returns "" if nothing.
func describeReview(r result.Review) string {
	if r.Edits == 0 {
		return ""
	}
	parts := []string{page.Plural(r.Edits, "edit")}
	for i, n := range []int{r.Relabelled, r.Added, r.Deleted} {
		if n > 0 {
			parts = append(parts, page.Plural(n, "beat")+[...]string{" relabelled", " added", " deleted"}[i])
		}
	}
	if r.ArtifactS > 0 {
		parts = append(parts, clock(r.ArtifactS)+" of artifact")
	}
	if len(r.Rejected) > 0 {
		parts = append(parts, page.Plural(len(r.Rejected), "event")+" rejected")
	}
	if r.Reviewed {
		parts = append(parts, "reviewed")
	}
	return strings.Join(parts, ", ")
}

func warnOfMisfits(stderr io.Writer, dir string, r result.Review) {
	for _, unfit := range r.Unfit {
		printProblem(stderr, fmt.Sprintf("warning: %s: edit %d (%s) no longer fits: %s",
			dir, unfit.Number, unfit.Edit, unfit.Reason))
	}
}
