package sitl

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

// Log is the record of one vehicle. Times are from the start.
type Log struct {
	Track       []geo.Vec // the truth, a point a second
	Bows        []geo.Vec // the direction of the bow at each of them
	Last        geo.Vec
	Reliability float64 // when it last was working
	RadioBytes  int64
	Sorties     []Sortie

	Lost   string // the cause; empty if it was not lost
	LostAt time.Duration

	// Its journal of the survey that it is on.
	Selection  record.Selection
	Entries    []mesh.Entry
	Checkpoint []byte
	Thumbnails map[string][]byte // PNG, by sighting
}

// RanFlat is the cause of a loss to a flat battery.
const RanFlat = "its battery ran flat"

// Timeline is how far a run has got. Its times are on the clock that the sonars are given.
type Timeline struct {
	Started  bool
	StartAt  time.Duration
	WorkedAt time.Duration // when a vehicle was last working
	Now      time.Duration
}

// Start marks the start of the survey.
func (t *Timeline) Start() { t.Started, t.StartAt, t.WorkedAt = true, t.Now, t.Now }

// FleetState returns what the vehicles' journals hold between them, laid out on the last tasking that any holds.
// It leaves out the journals of any survey but the latest.
func (w *World) FleetState(logs []Log) *fleetstate.State {
	latest := record.Selection{Survey: w.Own.Survey}
	for _, log := range logs {
		if log.Selection.Outranks(latest) {
			latest = log.Selection
		}
	}
	_, first := w.Own.For(latest.Survey)
	entries, checkpoints := slices.Clone(first), make([][]byte, len(logs))
	for i, log := range logs {
		if log.Selection.Survey == latest.Survey {
			entries, checkpoints[i] = append(entries, log.Entries...), log.Checkpoint
		}
	}
	state, err := fleetstate.Compile(entries, w.viewer(logs), w.charts)
	if err != nil { // the fleet was moved to a survey whose tasking never reached it
		return w.FleetState(nil)
	}
	for i, stored := range checkpoints {
		checkpoint, _ := record.DecodeCheckpoint(state.Chart().Grain(), stored)
		for _, swept := range checkpoint.Open {
			state.SweepOpen(uint8(i+1), swept)
		}
	}
	return state
}

// viewer returns the vehicle by whose reach the results are judged. Water is reachable if any vehicle can see it,
// so that is the survivor with the widest sonar.
func (w *World) viewer(logs []Log) fleetstate.Viewer {
	viewer, widest := w.Settings.Viewer(), 0.0
	for i, log := range logs {
		if log.Lost == "" {
			widest = max(widest, w.Equipment[i].Settings.Swath)
		}
	}
	viewer.Swath = cmp.Or(widest, viewer.Swath)
	return viewer
}

// resultSettings returns the settings as the results show them.
func (w *World) resultSettings() companion.Setup {
	return companion.Setup{Settings: w.Settings, Name: w.Area.Name, Vehicle: w.Hull.String(), Simulated: true}
}

// Score turns the logs of vehicles 1, 2, 3 and so on into results. What was searched is what the fleet claims;
// the tracks, the failures and the targets are the truth.
func (w *World) Score(logs []Log, timeline Timeline) *results.Survey {
	end := timeline.WorkedAt - timeline.StartAt
	afloat := w.lastAfloat(logs, end)
	logs = slices.Clone(logs)
	for i := range logs {
		if logs[i].LostAt > end+time.Second { // it was lost only after the survey had ended
			logs[i].Lost = ""
		}
	}
	state, context := w.FleetState(logs), results.Context{Vehicles: len(logs), Settings: w.resultSettings(), Thumbnails: thumbnailsIn(logs)}
	for _, place := range afloat {
		context.Afloat = append(context.Afloat, state.Chart().Frame.ToLocal(w.Truth.Frame.ToLonLat(place)))
	}
	for i, log := range logs {
		if log.Lost != "" {
			context.Lost = append(context.Lost, i+1)
		}
	}
	if truth, err := w.trueChart(state.Chart()); err == nil {
		context.Water = truth.Water
	}
	if w.Seabed != nil {
		context.Depth = func(p geo.Vec) (float64, bool) { return w.Seabed.Bed(state.Chart().Frame.ToLonLat(p)), true }
	}
	survivors := slices.DeleteFunc(slices.Clone(logs), func(log Log) bool { return log.Lost != "" })
	survey := results.Compile(state, context)
	if survey.Hidden = w.Hidden; w.Seabed == nil {
		survey.Depths = nil // any soundings were only a sign that the sonar was working
	}

	summary, frame := &survey.Summary, &w.Truth.Frame
	summary.CoverageTime = math.Ceil(max(end.Seconds(), 1))
	summary.Reliability = reliabilityOf(survivors)
	summary.Sorties = sortiesOf(logs, summary.CoverageTime)
	w.countTargets(summary, timeline.StartAt)
	// The fleet can only guess at a silent vehicle's fate, so its guesses are replaced with the true failures.
	survey.Failures = slices.DeleteFunc(survey.Failures, func(f results.Failure) bool { return f.Cause == results.FellSilent })
	for i, log := range logs {
		survey.Tracks = append(survey.Tracks, trackOf(frame, i+1, log, summary.CoverageTime, w.Equipment[i].Sensor.SideScan))
		life := timeline.Now - timeline.StartAt
		if log.Lost != "" {
			life = log.LostAt
			survey.Failures = append(survey.Failures, results.Failure{
				Vehicle: i + 1, Time: log.LostAt.Seconds(), Position: frame.ToLonLat(log.Last), Cause: log.Lost,
			})
		}
		summary.RadioBytesPerS += float64(log.RadioBytes) / max(life.Seconds(), 1) / float64(len(logs))
	}
	slices.SortStableFunc(survey.Failures, func(a, b results.Failure) int { return cmp.Compare(a.Time, b.Time) })
	return survey
}

// lastAfloat returns the places from which water counts as reachable: those of the living, or failing them of
// any that outlived the survey's end, or else the launch points and everywhere that a vehicle was lost.
func (w *World) lastAfloat(logs []Log, end time.Duration) []geo.Vec {
	var living, outlived, lost []geo.Vec
	for _, log := range logs {
		if log.Lost == "" {
			living = append(living, log.Last)
		} else if log.LostAt > end+time.Second {
			outlived = append(outlived, log.Last)
		} else {
			lost = append(lost, log.Last)
		}
	}
	switch {
	case len(living) > 0:
		return living
	case len(outlived) > 0:
		return outlived
	}
	return append(lost, w.LaunchPoints...)
}

func trackOf(frame *geo.Frame, id int, log Log, end float64, sideScan bool) results.Track {
	track := results.Track{Vehicle: id}
	add := func(p geo.Vec, at float64) {
		track.Points, track.Times = append(track.Points, frame.ToLonLat(p)), append(track.Times, at)
		if sideScan && len(log.Bows) > 0 {
			track.Headings = append(track.Headings, frame.Bearing(log.Bows[min(int(at), len(log.Bows)-1)])*180/math.Pi)
		}
	}
	for second, p := range log.Track[:min(len(log.Track), int(end)+1)] {
		add(p, float64(second))
	}
	if lostAt := log.LostAt.Seconds(); log.Lost != "" && lostAt < end && lostAt > float64(len(track.Times)-1) {
		add(log.Last, lostAt)
	}
	for len(track.Points) < 2 { // a line needs two
		add(log.Last, float64(len(track.Points)))
	}
	return track
}

// sortiesOf lists the sorties as far as the end of the survey.
func sortiesOf(logs []Log, end float64) (sorties []results.Sortie) {
	for i, log := range logs {
		for _, s := range log.Sorties {
			if from, to := math.Round(s.From.Seconds()), min(math.Round(s.To.Seconds()), end); from < to {
				sorties = append(sorties, results.Sortie{Vehicle: i + 1, From: from, To: to, ChargeLeft: math.Floor(1000*s.Charge) / 1000})
			}
		}
	}
	return sorties
}

func reliabilityOf(survivors []Log) results.Spread {
	var reliabilities []float64
	for _, log := range survivors {
		reliabilities = append(reliabilities, cmp.Or(log.Reliability, 1)) // one that never had to work is as good as new
	}
	return results.SpreadOf(reliabilities)
}

func (w *World) countTargets(summary *results.Summary, start time.Duration) {
	summary.TargetsTotal, summary.TargetsFound = len(w.TargetField.Targets), w.TargetField.Found()
	summary.DiscoveryTime = map[string]*float64{}
	for _, percent := range []int{50, 90, 100} {
		var seconds *float64
		if at, reached := w.TargetField.DiscoveryTime(percent); reached && summary.TargetsTotal > 0 {
			seconds = new(max(0, at-start).Seconds())
		}
		summary.DiscoveryTime[strconv.Itoa(percent)] = seconds
	}
}

func thumbnailsIn(logs []Log) map[sonar.ID][]byte {
	all := map[sonar.ID][]byte{}
	for _, log := range logs {
		for name, file := range log.Thumbnails {
			if id, err := sonar.ParseID(name); err == nil {
				all[id] = file
			}
		}
	}
	return all
}
