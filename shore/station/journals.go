package station

import (
	"cmp"
	"log/slog"
	"math/rand/v2"
	"os"
	"slices"
	"sync/atomic"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
)

// journals keeps a station's surveys in its state folder. It is a shore.Journals.
type journals struct {
	folder string
	id     uint8
	setup  companion.Setup
	own    tasking.Own
	log    *slog.Logger
	listed map[string]shore.Listed // by path

	open atomic.Pointer[journal.Journal] // nil while the station is on no survey
}

func (j *journals) Open(survey uint64) (boot uint16, entries []mesh.Entry, err error) {
	if err := j.close(); err != nil {
		j.log.Error("the last survey's journal is incomplete", "error", err)
	}
	header := journal.Header{Survey: survey, Node: j.id, Settings: j.setup}
	var first []mesh.Entry
	header.Settings.Name, first = j.own.For(survey)
	opened, contents, err := journal.Open(j.folder, header, first, rand.Uint64())
	if err != nil {
		return 0, nil, err
	}
	j.open.Store(opened)
	if damage := opened.KeptDamaged(); damage != nil {
		j.log.Warn(damage.Error())
	}
	j.log.Info("following a survey", "survey", shore.SurveyName(survey), "journal", opened.Path(), "entries", len(contents.Entries))
	return contents.Boot, contents.Entries, nil
}

func (j *journals) Append(entries []mesh.Entry) {
	if opened := j.open.Load(); opened != nil {
		opened.Append(journal.Batch{Entries: entries})
	}
}

func (j *journals) Select(selection record.Selection) error {
	return journal.SaveSelected(j.folder, j.id, journal.Selected{Selection: selection, Own: j.own.Survey})
}

// List leaves out the open survey, which the node describes itself. It reads a journal only if that has changed,
// since the radio waits meanwhile.
func (j *journals) List() (surveys []shore.Listed) {
	paths, _ := journal.List(j.folder) // a folder that is not there yet holds none
	for _, path := range paths {
		info, err := os.Stat(path)
		if opened := j.open.Load(); err != nil || opened != nil && opened.Path() == path {
			continue
		}
		listed := j.listed[path]
		if !listed.Written.Equal(info.ModTime()) {
			listed = j.describe(path)
			listed.Written = info.ModTime()
			j.listed[path] = listed
		}
		if listed.Survey != 0 {
			surveys = append(surveys, listed)
		}
	}
	slices.SortFunc(surveys, func(a, b shore.Listed) int { return b.Written.Compare(a.Written) })
	return surveys
}

// describe returns the zero value for a journal that is unreadable, another node's, or without a tasking.
func (j *journals) describe(path string) shore.Listed {
	contents, err := journal.Read(path)
	if err != nil || contents.Node != j.id {
		return shore.Listed{}
	}
	listed, _ := shore.Describe(contents.Survey, contents.Entries)
	listed.Name = cmp.Or(listed.Name, contents.Settings.Name)
	return listed
}

func (j *journals) problem() error {
	if opened := j.open.Load(); opened != nil {
		return opened.Status().Problem
	}
	return nil
}

func (j *journals) close() error {
	if opened := j.open.Swap(nil); opened != nil {
		return opened.Close()
	}
	return nil
}
