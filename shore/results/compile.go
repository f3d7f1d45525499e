package results

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// Context is what the results need beyond the shared state.
type Context struct {
	Settings   companion.Setup
	Vehicles   int
	Afloat     []geo.Vec           // where vehicles are; water that none of them can get to is unreachable
	Lost       []int               // the vehicles whose batteries' range no longer counts
	Water      *geo.Raster         // the true water, if uncharted obstacles are known to take some of the chart's
	Thumbnails map[sonar.ID][]byte // PNG, by sighting

	// Depth gives the true depths, if they are known. Otherwise the map's estimates are used.
	Depth func(geo.Vec) (metres float64, known bool)
}

// Compile returns all that the shared state tells. The caller adds the tracks, the time taken, and whatever
// else only it knows.
func Compile(p *fleetstate.State, account Context) *Survey {
	chart, settings := p.Map.Chart, account.Settings
	if settings.Standoff = chart.Spec.Standoff; p.Tasking.Overlap != tasking.OwnOverlap {
		settings.Overlap = p.Tasking.Overlap
	}
	survey := &Survey{
		Name: cmp.Or(p.Tasking.Name, settings.Name), Settings: settings, Fence: chart.Area.Fence, Region: chart.Area.Survey,
		KeepOuts: p.Tasking.KeepOuts, Contacts: ContactsOf(p, account.Thumbnails), Failures: FailuresOf(p), Depths: depthGrid(p.Map),
		Fleet: map[int]record.Abilities{},
	}
	for id := range p.Vehicles {
		if declared := p.Vehicles[id].Abilities; declared.Clock > 0 {
			survey.Fleet[id] = declared
		}
	}
	p.Router.LimitTo(rangesOf(p, account.Lost)...)
	p.Map.SetClosures(p.Closures.Standing())
	measure(p, survey, account)
	survey.measureClearance(p, cmp.Or(account.Water, chart.Water))
	survey.noteClosures(p.Map)
	summary := &survey.Summary
	if summary.Sorties = sortiesOf(p); p.Router.AreaTooFar() > 0 {
		summary.Notes = append(summary.Notes, DescribeTooFar(p.Router.AreaTooFar()))
	}
	summary.Bound = summary.Water / fullSwathRate(p, account)
	summary.TargetsFound = len(survey.Contacts)
	for _, game := range p.Games {
		summary.Games = append(summary.Games, DescribeGame(game))
	}
	for _, mark := range p.Map.Marks() {
		if mark.Solid() {
			survey.Marks = append(survey.Marks, chart.Frame.ToLonLat(p.Map.Place(mark.Spot)))
		}
	}
	return survey
}

// FellSilent is the cause of a failure that the vehicle did not announce.
const FellSilent = "it fell silent"

// FailuresOf returns the vehicles that have dropped out, in order of time.
func FailuresOf(p *fleetstate.State) (failures []Failure) {
	for _, dropout := range p.Dropouts {
		if dropout.Cause == safety.Paused { // it gave up its share, but only because it was told to wait
			continue
		}
		cause := FellSilent
		if dropout.Cause != safety.None {
			cause = dropout.Cause.String()
		}
		failures = append(failures, Failure{
			Vehicle: int(dropout.Vehicle), Time: float64(dropout.Time), Position: p.Map.Chart.Frame.ToLonLat(dropout.Position), Cause: cause,
		})
	}
	return failures
}

// basinsAt returns the water that a vehicle is in. One that has lain still may have been charted as a rock by
// another; then it is all the water round it.
func basinsAt(p *fleetstate.State, place geo.Vec) (basins []coverage.Basin) {
	if basin := p.Router.Basin(place); basin != coverage.NoBasin {
		return []coverage.Basin{basin}
	}
	const bearings = 12
	for i := range bearings {
		beside := place.Add(geo.Polar(1.3*p.Map.Keepout(), 2*math.Pi*float64(i)/bearings))
		if !p.Map.Chart.Shore.Clear(geo.Segment{A: place, B: beside}, 0) || !p.Map.Navigable(beside, 0) {
			continue
		}
		if pastShallows(p.Map, geo.Segment{A: place, B: beside}) {
			continue
		}
		if basin := p.Router.Basin(beside); basin != coverage.NoBasin {
			basins = append(basins, basin)
		}
	}
	return basins
}

// measure fills in the figures of coverage, and the gaps.
func measure(p *fleetstate.State, survey *Survey, account Context) {
	chart := p.Map.Chart
	var basins []coverage.Basin
	for _, place := range account.Afloat {
		basins = append(basins, basinsAt(p, place)...)
	}
	water := cmp.Or(account.Water, chart.Water)
	shallow := cmp.Or(p.Map.Shallow(), geo.NewRaster(chart.Tiling))
	workable, unreachable := geo.NewRaster(chart.Tiling), geo.NewRaster(chart.Tiling)
	for c := range geo.Cell(chart.Len()) {
		if p.Map.Unswept().Empty(c) && shallow.Empty(c) {
			continue
		}
		unswept := *p.Map.Unswept().Bitmap(c)
		unswept.Add(shallow.Bitmap(c)) // a side-scan that looks up a rising bed may see less than it was credited with
		unswept.Keep(water.Bitmap(c))
		inReach := unswept
		if len(basins) > 0 { // with no vehicle's place known, nothing can be called out of reach
			inReach = p.Router.Workable(c, basins...)
			inReach.Keep(&unswept)
		}
		inReach.Remove(shallow.Bitmap(c))
		unswept.Remove(&inReach)
		workable.Set(c, &inReach)
		unreachable.Set(c, &unswept)
	}

	summary := &survey.Summary
	tally := p.Router.Tally(basins...)
	summary.Complete = len(basins) > 0 && tally.Swept > 0 && tally.Complete()
	summary.Water, summary.Unreachable = water.Area(), unreachable.Area()
	if summary.Water > 0 {
		summary.CoverageRatio = 1 - (summary.Unreachable+workable.Area())/summary.Water
	}
	summary.SonarBound = sonarBound(p, account, survey.Settings.Overlap, func(c geo.Cell) geo.Bitmap {
		searchable := *water.Bitmap(c)
		searchable.Remove(unreachable.Bitmap(c))
		return searchable
	})
	for _, patch := range workable.Patches() {
		reason := Unsearched
		if summary.Complete || patch.Area <= coverage.SliverSquares*chart.SquareArea() {
			reason = Sliver
		}
		survey.Gaps = append(survey.Gaps, gap(&chart.Frame, patch, reason))
	}
	for _, patch := range unreachable.Patches() {
		reason := Unreachable
		if touchesShallows(patch, shallow) {
			reason, summary.Shallow = Shallow, summary.Shallow+patch.Area
		}
		survey.Gaps = append(survey.Gaps, gap(&chart.Frame, patch, reason))
	}
	slices.SortStableFunc(survey.Gaps, func(a, b Gap) int { return cmp.Compare(b.Area, a.Area) })
}

func gap(frame *geo.Frame, patch geo.Patch, reason string) Gap {
	outline := make(orb.Polygon, len(patch.Rings))
	for i, ring := range patch.Rings {
		for _, p := range append(ring, ring[0]) {
			outline[i] = append(outline[i], frame.ToLonLat(p))
		}
	}
	return Gap{Outline: outline, Area: patch.Area, Reason: reason}
}

// ContactsOf returns the fused contacts, each with its looks and the first thumbnail that any of its sightings has.
func ContactsOf(p *fleetstate.State, thumbnails map[sonar.ID][]byte) []Contact {
	var contacts []Contact
	for _, c := range p.Fusion.Contacts() {
		contact := ContactOf(&c, &p.Map.Chart.Frame)
		contact.Looks = LooksOf(&c, &p.Map.Chart.Frame, thumbnails)
		if p.Epoch != 0 {
			contact.UTC = time.Unix(p.Epoch, 0).Add(c.Time).UTC().Format(time.RFC3339)
		}
		if at := slices.IndexFunc(c.Sightings, func(s sonar.Sighting) bool { return thumbnails[s.ID] != nil }); at >= 0 {
			contact.Thumbnail = bytes.Clone(thumbnails[c.Sightings[at].ID])
		}
		contacts = append(contacts, contact)
	}
	return contacts
}

// DescribeGame returns a game as the results tell it.
func DescribeGame(game record.Game) Game {
	described := Game{
		Kind: "no-idling", Time: float64(game.Time), Trigger: int(game.Trigger), Story: fleetstate.Story(game.GameRecord),
		Gains: Gains{Players: game.PlayerGain, Team: game.TeamGain},
	}
	if game.Kind == care.Resilience {
		described.Kind = "resilience"
	}
	for _, move := range game.Moves {
		described.Players = append(described.Players, int(move.Player))
		described.Outcome = append(described.Outcome, Move{Vehicle: int(move.Player), Task: move.Task + 1})
	}
	return described
}
