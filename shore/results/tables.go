package results

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/paulmach/orb/geo"

	"github.com/shoal-fleet/shoal/companion/record"
)

// gapTotal is all the water that was not searched for one reason.
type gapTotal struct {
	Reason, Phrase string
	Area           float64
	Pieces         int
}

func (s *Survey) gapTotals() []gapTotal {
	totals := []gapTotal{
		{Reason: Unsearched, Phrase: "left unsearched"},
		{Reason: Unreachable, Phrase: "that no vehicle can reach"},
		{Reason: Shallow, Phrase: "too shallow to enter, or behind shallows"},
		{Reason: Sliver, Phrase: "in slivers too small to go back for"},
	}
	for _, gap := range s.Gaps {
		i := slices.IndexFunc(totals, func(t gapTotal) bool { return t.Reason == gap.Reason })
		if i < 0 {
			i, totals = len(totals), append(totals, gapTotal{Reason: gap.Reason, Phrase: gap.Reason})
		}
		totals[i].Area += gap.Area
		totals[i].Pieces++
	}
	return slices.DeleteFunc(totals, func(t gapTotal) bool { return t.Pieces == 0 })
}

// gapRow is a gap, with its place in Survey.Gaps.
type gapRow struct {
	Gap
	Index int
}

func (s *Survey) largestGaps(most int) []gapRow {
	var rows []gapRow
	for i, gap := range s.Gaps {
		if gap.Reason != Sliver {
			rows = append(rows, gapRow{gap, i})
		}
	}
	slices.SortStableFunc(rows, func(a, b gapRow) int { return cmp.Compare(b.Area, a.Area) })
	return rows[:min(most, len(rows))]
}

func (s *Survey) vehicleIDs() []int {
	seen := map[int]bool{}
	for _, track := range s.Tracks {
		seen[track.Vehicle] = true
	}
	for _, swath := range s.Swaths {
		seen[swath.Vehicle] = true
	}
	for _, failure := range s.Failures {
		seen[failure.Vehicle] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

// abilitiesOf goes by the settings for a vehicle that never said what it can do.
func (s *Survey) abilitiesOf(id int) record.Abilities {
	return cmp.Or(s.Fleet[id], record.Abilities{Swath: s.Settings.Swath, Speed: s.Settings.Speed})
}

// fleetRange words the least and the greatest of one of the vehicles' abilities, as in "60" or "60 to 100".
func (s *Survey) fleetRange(ability func(record.Abilities) float64) string {
	values := mapped(s.vehicleIDs(), func(id int) float64 { return ability(s.abilitiesOf(id)) })
	if len(values) == 0 {
		values = []float64{ability(s.abilitiesOf(0))}
	}
	least, most := slices.Min(values), slices.Max(values)
	if least == most {
		return fmt.Sprintf("%.4g", least)
	}
	return fmt.Sprintf("%.4g to %.4g", least, most)
}

// vehicleRow is one vehicle's part in the survey.
type vehicleRow struct {
	ID, Contacts     int
	Distance, Afloat float64
	Abilities        record.Abilities
	Failures         []Failure
}

func (s *Survey) vehicleRows(tracks []Track) []vehicleRow {
	var rows []vehicleRow
	for _, id := range s.vehicleIDs() {
		row := vehicleRow{ID: id, Abilities: s.abilitiesOf(id)}
		for _, track := range tracks {
			if track.Vehicle != id {
				continue
			}
			row.Afloat += track.Times[len(track.Times)-1] - track.Times[0]
			for i, point := range track.Points[1:] {
				row.Distance += geo.Distance(track.Points[i], point)
			}
		}
		for _, contact := range s.Contacts {
			if slices.Contains(contact.Vehicles, id) {
				row.Contacts++
			}
		}
		for _, failure := range s.Failures {
			if failure.Vehicle == id {
				row.Failures = append(row.Failures, failure)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// Event is one line of a survey's timeline.
type Event struct {
	Time     float64 `json:"time"`
	Kind     string  `json:"kind"` // "failure", or the kind of a game
	Text     string  `json:"text"`
	Vehicles []int   `json:"vehicles"`
}

// Timeline tells of failures and games, in order of time.
func Timeline(failures []Failure, games []Game) []Event {
	events := []Event{}
	for _, failure := range failures {
		text := fmt.Sprintf("Vehicle %d dropped out: %s.", failure.Vehicle, cmp.Or(failure.Cause, "cause unknown"))
		events = append(events, Event{failure.Time, "failure", text, []int{failure.Vehicle}})
	}
	for _, game := range games {
		text := cmp.Or(game.Story, fmt.Sprintf("Work was shared out again because of vehicle %d.", game.Trigger))
		events = append(events, Event{game.Time, game.Kind, text, orEmpty(game.Players)})
	}
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(a.Time, b.Time) })
	return events
}
