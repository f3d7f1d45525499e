package export

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

// merger folds journals into one shared state.
type merger struct {
	chart  *geo.Chart
	state  *fleetstate.State
	passes results.Passes

	seen        map[logName]map[uint32]bool
	unreadable  int
	tracks      map[int][]journal.Fix
	thumbnails  map[sonar.ID][]byte
	vessels     []traffic.Fix
	alwaysOn    []int
	reliability map[int]float64 // by vehicle, when its journal was last written
}

type logName struct {
	origin mesh.Origin
	stream mesh.Stream
}

// Merge returns the results that journals of one survey give together.
func Merge(journals []*journal.Contents) (*results.Survey, error) {
	// A vehicle's own journal knows more of the settings than a station's.
	header := slices.MinFunc(journals, func(a, b *journal.Contents) int { return cmp.Compare(a.Node, b.Node) }).Header
	// Only the tasking is needed to lay the survey out. The rest is applied below, each entry once.
	var documents []mesh.Entry
	for _, contents := range journals {
		for _, entry := range contents.Entries {
			switch decoded, _ := record.Decode(1, entry.Body); decoded.(type) {
			case record.Header, record.Piece:
				documents = append(documents, entry)
			}
		}
	}
	s := header.Settings
	state, err := fleetstate.Compile(documents, s.Viewer(), nil)
	if err != nil {
		return nil, err
	}
	if state.Tasking.Revision == 0 && tasking.OwnSurvey(state.Chart()).Survey != header.Survey {
		return nil, errors.New("this Shoal lays out the area differently from the one that wrote the journal: export with that version")
	}
	m := merger{
		chart: state.Chart(), state: state,
		seen: map[logName]map[uint32]bool{}, tracks: map[int][]journal.Fix{}, thumbnails: map[sonar.ID][]byte{},
		reliability: map[int]float64{},
	}
	for _, contents := range journals {
		m.add(contents)
	}
	return m.survey(s), nil
}

func (m *merger) add(contents *journal.Contents) {
	for _, entry := range contents.Entries {
		log := logName{entry.Origin, entry.Stream}
		if m.seen[log] == nil {
			m.seen[log] = map[uint32]bool{}
		}
		if !m.seen[log][entry.Seq] {
			m.seen[log][entry.Seq] = true
			m.apply(entry)
		}
	}
	checkpoint, hasCheckpoint := record.DecodeCheckpoint(m.chart.Grain(), contents.Checkpoint)
	for _, swept := range checkpoint.Open {
		m.state.SweepOpen(contents.Node, swept)
		m.state.Latest = max(m.state.Latest, swept.Time)
		m.passes.Add(mesh.Entry{Origin: mesh.Origin{Node: contents.Node}, Seq: math.MaxUint32}, swept)
	}
	if hasCheckpoint {
		m.reliability[int(contents.Node)] = checkpoint.Reliability
	}
	for name, image := range contents.Thumbnails {
		if id, err := sonar.ParseID(name); err == nil {
			m.thumbnails[id] = image
		}
	}
	m.vessels = append(m.vessels, contents.Vessels...)
	if id := int(contents.Node); len(contents.Track) > 0 {
		m.tracks[id] = append(m.tracks[id], contents.Track...)
		if contents.Settings.AlwaysOn {
			m.alwaysOn = append(m.alwaysOn, id)
		}
	}
}

func (m *merger) apply(entry mesh.Entry) {
	decoded, err := m.state.Apply(entry)
	if err != nil {
		m.unreadable++
	} else if swept, ok := decoded.(record.Swept); ok {
		m.passes.Add(entry, swept)
	}
}

func (m *merger) survey(settings companion.Setup) *results.Survey {
	swaths, replayed := m.passes.Replay(&m.chart.Frame, settings.Speed)
	var tracks []results.Track
	var estimated []int
	for _, id := range slices.Sorted(maps.Keys(m.tracks)) {
		tracks = append(tracks, measuredTrack(id, m.tracks[id]))
	}
	for _, track := range replayed {
		if m.tracks[track.Vehicle] == nil {
			tracks, estimated = append(tracks, track), append(estimated, track.Vehicle)
		}
	}
	slices.SortFunc(tracks, func(a, b results.Track) int { return cmp.Compare(a.Vehicle, b.Vehicle) })

	account := results.Context{Settings: settings, Vehicles: len(tracks), Thumbnails: m.thumbnails}
	for _, track := range tracks {
		account.Afloat = append(account.Afloat, m.chart.Frame.ToLocal(track.Points[len(track.Points)-1]))
	}
	survey := results.Compile(m.state, account)
	survey.Swaths, survey.Tracks, survey.Vessels = swaths, tracks, results.VesselsOf(m.vessels)
	survey.Summary.CoverageTime = float64(m.state.Latest)
	survey.Summary.Reliability = m.survivorsReliability(survey.Failures)
	survey.Summary.Notes = append(survey.Summary.Notes, m.notes(estimated)...)
	if len(m.reliability) == 0 {
		survey.FigureNotes = append(survey.FigureNotes, "Only a vehicle's own journal holds its reliability, so that is given as 0.")
	}
	survey.FigureNotes = append(survey.FigureNotes, "Journals do not hold radio traffic, so that is given as 0.")
	return survey
}

// survivorsReliability leaves out a vehicle that fell silent, unless its track shows that it went on.
func (m *merger) survivorsReliability(failures []results.Failure) results.Spread {
	const lastWords = time.Minute // a track runs on a little after the last heartbeat that was heard
	var reliabilities []float64
	for _, id := range slices.Sorted(maps.Keys(m.reliability)) {
		lost := slices.ContainsFunc(failures, func(f results.Failure) bool {
			return f.Vehicle == id && f.Cause == results.FellSilent &&
				!slices.ContainsFunc(m.tracks[id], func(fix journal.Fix) bool { return (fix.Time - lastWords).Seconds() > f.Time })
		})
		if !lost {
			reliabilities = append(reliabilities, m.reliability[id])
		}
	}
	return results.SpreadOf(reliabilities)
}

// measuredTrack puts fixes in order of time. A restart can repeat a moment, and a journal can be given twice.
func measuredTrack(vehicle int, fixes []journal.Fix) results.Track {
	slices.SortStableFunc(fixes, func(a, b journal.Fix) int { return cmp.Compare(a.Time, b.Time) })
	track := results.Track{Vehicle: vehicle}
	for _, fix := range slices.CompactFunc(fixes, func(a, b journal.Fix) bool { return a.Time == b.Time }) {
		track.Points, track.Times = append(track.Points, fix.Position), append(track.Times, fix.Time.Seconds())
	}
	return track
}

func (m *merger) notes(estimated []int) []string {
	var notes []string
	slices.Sort(m.alwaysOn)
	for _, id := range slices.Compact(m.alwaysOn) {
		notes = append(notes, fmt.Sprintf("Vehicle %d had no sonar connected, so its payload is taken to have been always on.", id))
	}
	for _, id := range estimated {
		notes = append(notes, fmt.Sprintf("Vehicle %d's journal was not given: its track is its swaths joined up, "+
			"and anything that it did not get across the radio is missing.", id))
	}
	missing := 0
	for _, numbers := range m.seen {
		missing += int(slices.Max(slices.Collect(maps.Keys(numbers)))) + 1 - len(numbers)
	}
	if missing > 0 {
		notes = append(notes, fmt.Sprintf("%d of the fleet's records are in none of these journals, so contacts may be missing.", missing))
	}
	if m.unreadable > 0 {
		notes = append(notes, fmt.Sprintf("%d records could not be read; a later Shoal may have written them.", m.unreadable))
	}
	return notes
}
