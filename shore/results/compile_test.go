package results

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// twoPonds has water that a vehicle in the larger pond cannot reach.
func twoPonds(t *testing.T) *coverage.Waterways {
	t.Helper()
	area := lakes.Area("Ponds", lakes.Region(lakes.Rectangle(0, 0, 200, 100), lakes.Rectangle(250, 0, 300, 100)), nil)
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 27, Standoff: 5, Channel: 2})
	require.NoError(t, err)
	return coverage.NewWaterways(chart)
}

func place(ways *coverage.Waterways, east, north float64) geo.Vec {
	return ways.Chart.Frame.ToLocal(lakes.Ring(geo.Vec{X: east, Y: north})[0])
}

func lane(ways *coverage.Waterways, north float64, ended int) record.Swept {
	path := []geo.Vec{place(ways, 0, north), place(ways, 200, north)}
	return record.Swept{Time: ended, Pass: coverage.Pass{Path: path, Footprint: coverage.Footprint{Radius: 15}}}
}

func fold(t *testing.T, ways *coverage.Waterways, records ...record.Record) *fleetstate.State {
	t.Helper()
	p, err := fleetstate.Compile(tasking.OwnSurvey(ways.Chart).Entries, fleetstate.Viewer{Swath: 30, HullRadius: 1}, nil)
	require.NoError(t, err)
	for _, r := range records {
		for _, body := range record.Encode(ways.Chart.Grain(), r) {
			_, err := p.Apply(mesh.Entry{Body: body})
			require.NoError(t, err)
		}
	}
	return p
}

func accountAt(afloat ...geo.Vec) Context {
	return Context{Settings: companion.Setup{Settings: companion.Settings{Speed: 2}}, Vehicles: 1, Afloat: afloat}
}

func TestOrderAndRepeatsMakeNoDifference(t *testing.T) {
	ways := twoPonds(t)
	records := []record.Record{
		lane(ways, 15, 100), lane(ways, 40, 200), record.Epoch{Unix: 5}, record.Epoch{Unix: 1.8e9},
		record.Order{Order: safety.Pause, Clock: 2}, record.Order{Order: safety.Resume, Clock: 2}, record.Order{Order: safety.Start, Clock: 1},
		record.Dropout{Time: 50, Vehicle: 2}, record.Dropout{Time: 300, Vehicle: 1, Cause: safety.Paused},
		record.Dropout{Time: 40, Vehicle: 3, Cause: safety.Leak},
		record.Game{Time: 60, GameRecord: care.GameRecord{Trigger: 2, Moves: []care.Move{{Player: 1, Task: 1}}}},
		record.Game{Time: 60, GameRecord: care.GameRecord{Trigger: 2, Moves: []care.Move{{Player: 4, Task: 1}}}},
	}
	first, account := fold(t, ways, records...), accountAt(place(ways, 50, 50))
	assert.Equal(t, safety.Pause, first.Orders[2].Order, "of two orders given at once, the safer stands")
	assert.Equal(t, 3, first.NextOrder(record.Selection{}, safety.Return, 0).Clock)
	assert.Len(t, FailuresOf(first), 2, "a long pause is none")
	assert.Len(t, first.Games, 2, "the two sides of a split fleet may each play")

	random := rand.New(rand.NewPCG(1, 1))
	for range 10 {
		shuffled := slices.Concat(records, records[random.IntN(len(records)):])
		random.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		other := fold(t, ways, shuffled...)
		require.Equal(t, Compile(first, account), Compile(other, account))
		require.Equal(t, first.Orders, other.Orders)
	}
}

func TestGapsAccountForAllThatWasNotSwept(t *testing.T) {
	ways := twoPonds(t)
	account := accountAt(place(ways, 50, 50))
	areas := func(survey *Survey) map[string]float64 {
		byReason, all := map[string]float64{}, 0.0
		for _, gap := range survey.Gaps {
			byReason[gap.Reason], all = byReason[gap.Reason]+gap.Area, all+gap.Area
		}
		assert.InDelta(t, survey.Summary.Water*(1-survey.Summary.CoverageRatio), all, 1)
		return byReason
	}

	half := Compile(fold(t, ways, lane(ways, 15, 100), lane(ways, 40, 200)), account)
	assert.False(t, half.Summary.Complete)
	assert.InEpsilon(t, 190*40, areas(half)[Unsearched], 0.04)

	all := fold(t, ways, lane(ways, 15, 100), lane(ways, 40, 200), lane(ways, 65, 300), lane(ways, 90, 400))
	whole := Compile(all, account)
	assert.True(t, whole.Summary.Complete)
	assert.InEpsilon(t, 40*90, whole.Summary.Unreachable, 0.04)
	assert.InDelta(t, whole.Summary.Unreachable, areas(whole)[Unreachable], 1)

	nowhere := Compile(all, accountAt())
	assert.False(t, nowhere.Summary.Complete, "with no vehicle's place known, nothing is out of reach")
	assert.Zero(t, nowhere.Summary.Unreachable)
}

func TestStrokesReplayInOrderOfTime(t *testing.T) {
	frame := geo.NewFrame(lakes.Origin)
	var passes Passes
	add := func(seq uint32, ended int, from, to float64) {
		swept := record.Swept{Time: ended, Pass: coverage.Pass{Path: []geo.Vec{{X: from}, {X: to}}}}
		passes.Add(mesh.Entry{Origin: mesh.Origin{Node: 4}, Seq: seq}, swept)
	}
	add(3, 1000, 60, 70) // after a long wait
	add(2, 30, 40, 60)   // the second entry of one pass
	add(1, 30, 20, 40)
	add(0, 10, 0, 20)
	swaths, tracks := passes.Replay(&frame, 2)
	require.Len(t, tracks, 1)
	assert.Equal(t, []float64{0, 10, 10, 20, 20, 30, 980, 1000}, tracks[0].Times)
	assert.Equal(t, []float64{20, 30}, swaths[2].Times)
}
