package batch

import (
	"cmp"
	"reflect"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
	"github.com/holter-ica/holter/internal/store/folder"
)

// earlierResults are those that a run is about to replace.
type earlierResults struct {
	summary              result.Summary
	origin               folder.Origin
	signal               string
	exist, followedEdits bool
}

func earlierIn(dir string) earlierResults {
	summary, err := store.ReadSummary(dir)
	return earlierResults{summary, folder.OriginIn(dir), folder.IdentityIn(dir).Signal, err == nil,
		edits.IsFollowed(dir)}
}

// unlike says how the earlier results differ from those now in a folder. It returns "" if they were made alike.
func (e earlierResults) unlike(dir string, now result.Summary) string {
	was, origin := e.summary, folder.OriginIn(dir)
	switch {
	case !e.exist:
		return ""
	case origin.Content != e.origin.Content, e.signal != "" && e.signal != folder.IdentityIn(dir).Signal:
		return "those of an input that has changed since"
	case !e.followedEdits:
		return "those from before " + edits.File + " was changed by hand"
	case origin.Recipe == e.origin.Recipe:
		return ""
	case was.Exercise != nil && now.Exercise == nil:
		return "those of an exercise test"
	case was.Exercise == nil && now.Exercise != nil:
		return "those of a Holter recording"
	case was.Version != now.Version:
		return "those of holter " + was.Version
	}
	return "those with other settings (" + cmp.Or(otherSettings(was.Settings, now.Settings), "rate or unit") + ")"
}

// otherSettings names the settings that differ, as summary.json does.
func otherSettings(a, b result.Settings) string {
	var names []string
	for field, value := range reflect.ValueOf(a).Fields() {
		other := reflect.ValueOf(b).FieldByIndex(field.Index)
		areEmpty := value.Kind() == reflect.Map && value.Len()+other.Len() == 0
		if !areEmpty && !reflect.DeepEqual(value.Interface(), other.Interface()) {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}
