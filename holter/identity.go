package holter

import (
	"context"
	"maps"

	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/store/folder"
)

// identify returns the identity of the results that will replace any in dir.
func (j *job) identify(ctx context.Context, dir string, origin folder.Origin) (id folder.Identity, err error) {
	if id.Signal, id.Scale, err = j.source.Digests(ctx); err != nil {
		return id, err
	}
	earlier := folder.IdentityIn(dir)
	id.Known = earlier.Known
	if earlier.Signal != "" || !edits.Exist(dir) {
		return id, nil
	}
	// An earlier release made the edits, and kept no digest of their samples. Its cleaned leads stand in for them.
	summary, err := store.ReadSummary(dir)
	if err != nil {
		return id, nil // the ends of the files are all that is left to go by
	}
	was := folder.OriginIn(dir)
	recording := edits.RecordingOf(was, summary.Input)
	isSame := was.Content == origin.Content
	if !isSame || was.Times != origin.Times {
		agrees, differs := store.OriginalOf(j.reader).Compare(ctx, j.summary.Input, dir, summary)
		isSame = !differs && (isSame || agrees)
	}
	id.Known = map[string]folder.Signal{recording: {Samples: recording}}
	if isSame {
		id.Known[recording] = edits.SignalOf(id.Signal, summary.Input)
	}
	maps.Copy(id.Known, earlier.Known)
	return id, ctx.Err()
}
