package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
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
		Usage:     "correct beats and rhythms, add the diary and a conclusion; the figures and the report follow",
		ArgsUsage: "DIR/NAME",
		Description: "DIR/NAME is the folder of one recording's results. The input need not be there. Edits are " +
			"kept in edits.jsonl, and a new run applies them again.\n\n" +
			"  holter edit out/day --class 4 --label V\n" +
			"  holter edit out/day --from 2:10:00 --to 2:12:30 --label artifact\n" +
			"  holter edit out/day --at 5:03:17 --reject pause\n" +
			"  holter edit out/day --detail name='…' --detail born=1961-04-02\n" +
			"  holter edit out/day --diary diary.csv\n" +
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
			&cli.StringFlag{Name: "rhythm", Usage: "the span has the rhythm `KIND`: " + edits.List(edits.Rhythms)},
			&cli.StringFlag{Name: "reject", Usage: "reject the event of this `KIND` --at a time"},
			&cli.StringFlag{Name: "lead", Usage: "the `LEAD` of the event to reject, where several have one"},
			&cli.StringFlag{Name: "strip", Usage: "put the span, or 7 s --at a time, in the report with a `CAPTION`"},
			&cli.StringFlag{Name: "conclusion", Usage: "make this `TEXT` the report's conclusion"},
			&cli.GenericFlag{
				Name: "detail", Value: &repeated{},
				Usage: "put `KEY=VALUE` in the report, once for each of: " + edits.List(edits.AllDetails),
			},
			&cli.StringFlag{Name: "recorded", Usage: "the clock at the first sample, as `'YYYY-MM-DD HH:MM[:SS]'`"},
			&cli.StringFlag{Name: "diary", Usage: "add the diary in this text or CSV `FILE`, which has clock times"},
			&cli.StringFlag{Name: "marker", Usage: "add this `TEXT` to the diary, --at a time or for the span"},
			switchFlag("reviewed", "mark the review as finished"),
			&cli.StringFlag{Name: "reviewer", Usage: "with --reviewed, the `NAME` of who did it"},
			switchFlag("reopen", "take that mark away"),
			switchFlag("undo", "take back the last edit"),
			switchFlag("redo", "restore the last edit that was undone"),
			&cli.IntFlag{Name: "withdraw", Usage: "take back edit `N` of the list alone", DefaultText: "none"},
			switchFlag("adopt", "apply the last edits, although the input's samples have changed since"),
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
	{"rhythm", result.SetRhythm, "from to"},
	{"detail", result.SetDetail, ""},
	{"recorded", result.SetRecorded, ""},
	{"diary", result.AddDiary, ""},
	{"marker", result.AddDiary, "at from to"},
	{"reviewed", result.MarkReviewed, "reviewer"},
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
	changes, err := parseEdits(c)
	if err != nil {
		return err
	}
	if changes == nil {
		if err := folder.Restore(c.Context, dir); err != nil {
			return err
		}
		return listEdits(c.App.Writer, c.App.ErrWriter, dir)
	}
	summary, err := holter.Edit(c.Context, dir, changes...)
	if errors.Is(err, holter.ErrEdit) && c.IsSet("diary") {
		return fmt.Errorf("%s: %w", c.String("diary"), err)
	} else if err != nil {
		return err
	}
	printSummary(c.App.Writer, summary, dir)
	warnOfMisfits(c.App.ErrWriter, dir, summary)
	if err := batch.RefreshIndex(c.Context, filepath.Dir(folder.Canonical(dir))); err != nil {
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

// repeated has every value of a flag. Unlike a list, it keeps commas.
type repeated []string

func (r *repeated) Set(value string) error {
	*r = append(*r, value)
	return nil
}

func (r *repeated) String() string { return strings.Join(*r, " ") }

// Get makes it a flag.Getter.
func (r *repeated) Get() any { return r }

// parseEdits returns none for --list.
func parseEdits(c *cli.Context) (changes []result.Edit, err error) {
	flag, err := chosenEditFlag(c)
	if err != nil || flag.action == "" {
		return nil, err
	}
	e := result.Edit{
		Action: flag.action, Only: result.Label(strings.ToUpper(c.String("only"))), Number: c.Int("withdraw"),
		Text:   c.String("strip") + c.String("conclusion") + c.String("recorded") + c.String("reviewer"),
		Rhythm: result.BeatRhythm(strings.ToLower(c.String("rhythm"))),
	}
	if e.Only == "PACED" {
		e.Only, e.OnlyPaced = result.Unknown, true
	}
	if err := cmp.Or(parseLabel(c, &e), parseChoice(c, flag, &e)); err != nil {
		return nil, err
	}
	switch flag.name {
	case "marker":
		e.Entries, e.Span = []result.DiaryEntry{{Span: e.Span, Text: c.String("marker")}}, result.Span{}
	case "diary":
		e.Text, err = readDiary(c.String("diary"))
	case "detail":
		changes, err = parseDetails(*c.Generic("detail").(*repeated))
	}
	if err != nil {
		return nil, err
	}
	if changes == nil {
		changes = []result.Edit{e}
	}
	for _, e := range changes {
		if err := edits.Check(e); err != nil {
			return nil, usageError(err.Error())
		}
	}
	return changes, nil
}

func parseDetails(pairs []string) (changes []result.Edit, err error) {
	for _, pair := range pairs {
		key, value, isPair := strings.Cut(pair, "=")
		if !isPair {
			return nil, usageError("--detail must be KEY=VALUE, with one of these keys: " +
				edits.List(edits.AllDetails))
		}
		detail := result.Detail(strings.ToLower(strings.TrimSpace(key)))
		changes = append(changes, result.Edit{Action: result.SetDetail, Detail: detail,
			Text: strings.TrimSpace(value)})
	}
	return changes, nil
}

func readDiary(path string) (string, error) {
	raw, err := readSmallFile(path, "diary", "entry")
	content := strings.Join(text.Lines(raw), "\n")
	switch {
	case err != nil:
		return "", err
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")) || strings.ContainsRune(content, 0):
		return "", fmt.Errorf("%s: it is not text; save the diary as CSV", path)
	case text.IsForeign(raw):
		return "", fmt.Errorf("%s: its text is in a code page that cannot be told from others; save it as UTF-8", path)
	case strings.TrimSpace(content) == "":
		return "", fmt.Errorf("%s: it is empty; name the diary's file", path)
	}
	return content, nil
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
	case flag.takes == "" || flag.action == result.MarkReviewed:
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
	case result.AddDiary:
		e.Span = result.Span{StartS: atS, EndS: atS}
	case result.AddStrip:
		e.Span.StartS = max(0, atS-stripS/2.0)
		e.Span.EndS = e.Span.StartS + stripS
	default:
		e.BeatsS = []float64{atS}
	}
	return err
}

func listEdits(out, stderr io.Writer, dir string) error {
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
	if !edits.IsFollowed(dir) {
		printProblem(stderr, "warning: "+dir+": "+edits.ChangedByHand)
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
	if r.Reviewer != "" {
		parts = append(parts, "reviewed by "+r.Reviewer)
	} else if r.Reviewed {
		parts = append(parts, "reviewed")
	}
	return strings.Join(parts, ", ")
}

func warnOfMisfits(stderr io.Writer, dir string, s result.Summary) {
	for _, e := range s.Review.Diary {
		if !store.IsRecorded(e, s) {
			printProblem(stderr, fmt.Sprintf("warning: %s: the diary's entry %q, at %s, lies outside the recording",
				dir, e.Text, plain.Replace(page.Clock{Clock: base.ShownClock(s)}.At(e.StartS))))
		}
	}
	for _, unfit := range s.Review.Unfit {
		printProblem(stderr, fmt.Sprintf("warning: %s: edit %d (%s) no longer fits: %s",
			dir, unfit.Number, unfit.Edit, unfit.Reason))
	}
}
