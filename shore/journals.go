package shore

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Journals is where a station keeps its surveys, of which one is open at a time.
type Journals interface {
	// Open closes the open survey, and returns this run's boot number and the entries of another, which may be new.
	// Those of the station's own survey include its revision 0.
	Open(survey uint64) (boot uint16, entries []mesh.Entry, err error)
	// Append adds entries to the open survey.
	Append([]mesh.Entry)
	// Select remembers which survey to take up after a restart.
	Select(record.Selection) error
	// List returns the surveys that have a tasking, the latest first.
	List() []Listed
}

// Listed describes one of a station's surveys.
type Listed struct {
	Survey  uint64    `json:"-"`
	ID      string    `json:"id"` // as SurveyName gives it
	Name    string    `json:"name"`
	Version int       `json:"version"`
	Area    float64   `json:"area"`             // m², before the keep-outs
	Written time.Time `json:"written,omitzero"` // by the station's own clock
	Current bool      `json:"current"`
}

// SurveyName returns a survey's identity as it is shown, which is how its journals' names begin.
func SurveyName(survey uint64) string {
	return hex.EncodeToString(binary.LittleEndian.AppendUint64(nil, survey))
}

// Describe returns false if the entries hold no whole tasking.
func Describe(survey uint64, entries []mesh.Entry) (Listed, bool) {
	inForce := tasking.InForce(entries)
	if inForce == nil {
		return Listed{}, false
	}
	return listed(survey, inForce), true
}

func listed(survey uint64, inForce *tasking.Version) Listed {
	return Listed{Survey: survey, ID: SurveyName(survey), Name: inForce.Name, Version: inForce.Revision.Edits(), Area: inForce.Bounds().SurveyM2()}
}

// MemoryJournals keeps surveys in memory, for simulations. It outlasts a Node, as files would.
type MemoryJournals struct {
	Own       tasking.Own
	Seed      uint64 // of the boot numbers
	Selection record.Selection

	surveys []*memoryJournal // the open one last
}

type memoryJournal struct {
	survey  uint64
	boot    uint16
	entries []mesh.Entry
}

// Open implements Journals.
func (m *MemoryJournals) Open(survey uint64) (uint16, []mesh.Entry, error) {
	_, first := m.Own.For(survey)
	opened := &memoryJournal{survey: survey, entries: slices.Clone(first)}
	if at := slices.IndexFunc(m.surveys, func(j *memoryJournal) bool { return j.survey == survey }); at >= 0 {
		opened = m.surveys[at]
		m.surveys = slices.Delete(m.surveys, at, at+1)
	}
	opened.boot, m.surveys = mesh.NextBoot(opened.boot, m.Seed), append(m.surveys, opened)
	return opened.boot, opened.entries, nil
}

// Entries returns those of the open survey.
func (m *MemoryJournals) Entries() []mesh.Entry {
	if len(m.surveys) == 0 {
		return nil
	}
	return m.surveys[len(m.surveys)-1].entries
}

// Append implements Journals.
func (m *MemoryJournals) Append(entries []mesh.Entry) {
	open := m.surveys[len(m.surveys)-1]
	open.entries = append(open.entries, entries...)
}

// Select implements Journals.
func (m *MemoryJournals) Select(selection record.Selection) error {
	m.Selection = selection
	return nil
}

// List implements Journals.
func (m *MemoryJournals) List() (surveys []Listed) {
	for _, each := range slices.Backward(m.surveys) {
		if described, ok := Describe(each.survey, each.entries); ok {
			surveys = append(surveys, described)
		}
	}
	return surveys
}
