package picture

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/care"
	"github.com/shoal-fleet/shoal/internal/companion/record"
	"github.com/shoal-fleet/shoal/internal/companion/results"
	"github.com/shoal-fleet/shoal/internal/companion/safety"
	"github.com/shoal-fleet/shoal/internal/coverage"
	"github.com/shoal-fleet/shoal/internal/geo"
	"github.com/shoal-fleet/shoal/internal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/internal/sitl/lakes"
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
	return record.Swept{Time: ended, Stroke: coverage.Stroke{Path: path, Brush: coverage.Brush{Radius: 15}}}
}

func fold(t *testing.T, ways *coverage.Waterways, records ...record.Record) *Picture {
	t.Helper()
	p := New(ways, 1, 30)
	for _, r := range records {
		for _, body := range record.Encode(ways.Chart, r) {
			_, err := p.Apply(mesh.Entry{Body: body})
			require.NoError(t, err)
		}
	}
	return p
}

func accountAt(afloat ...geo.Vec) Account {
	return Account{Settings: results.Settings{Speed: 2}, Vehicles: 1, Afloat: afloat}
}

func TestOrderAndRepeatsMakeNoDifference(t *testing.T) {
	ways := twoPonds(t)
	records := []record.Record{
		lane(ways, 15, 100), lane(ways, 40, 200), record.Epoch{Unix: 5}, record.Epoch{Unix: 1.8e9},
		record.Order{Order: safety.Pause, Clock: 2}, record.Order{Order: safety.Resume, Clock: 2}, record.Order{Order: safety.Start, Clock: 1},
		record.Dropout{Time: 50, Vehicle: 2}, record.Dropout{Time: 300, Vehicle: 1, Cause: safety.Paused},
		record.Dropout{Time: 40, Vehicle: 3, Cause: safety.Leak},
		record.Game{Time: 60, Played: care.Played{Trigger: 2, Moves: []care.Move{{Player: 1, Task: 1}}}},
		record.Game{Time: 60, Played: care.Played{Trigger: 2, Moves: []care.Move{{Player: 4, Task: 1}}}},
	}
	first, account := fold(t, ways, records...), accountAt(place(ways, 50, 50))
	assert.Equal(t, safety.Pause, first.Orders[2].Order, "of two orders given at once, the safer stands")
	assert.Equal(t, 3, first.NextOrder(safety.Return, 0).Clock)
	assert.Len(t, first.Failures(), 2, "a long pause is none")
	assert.Len(t, first.Games, 2, "the two sides of a split fleet may each play")

	random := rand.New(rand.NewPCG(1, 1))
	for range 10 {
		shuffled := slices.Concat(records, records[random.IntN(len(records)):])
		random.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		other := fold(t, ways, shuffled...)
		require.Equal(t, first.Results(account), other.Results(account))
		require.Equal(t, first.Orders, other.Orders)
	}
}

func TestGapsAccountForAllThatWasNotSwept(t *testing.T) {
	ways := twoPonds(t)
	account := accountAt(place(ways, 50, 50))
	areas := func(survey *results.Survey) map[string]float64 {
		byReason, all := map[string]float64{}, 0.0
		for _, gap := range survey.Gaps {
			byReason[gap.Reason], all = byReason[gap.Reason]+gap.Area, all+gap.Area
		}
		assert.InDelta(t, survey.Summary.Water*(1-survey.Summary.CoverageRatio), all, 1)
		return byReason
	}

	half := fold(t, ways, lane(ways, 15, 100), lane(ways, 40, 200)).Results(account)
	assert.False(t, half.Summary.Complete)
	assert.InEpsilon(t, 190*40, areas(half)[results.Unsearched], 0.04)

	all := fold(t, ways, lane(ways, 15, 100), lane(ways, 40, 200), lane(ways, 65, 300), lane(ways, 90, 400))
	whole := all.Results(account)
	assert.True(t, whole.Summary.Complete)
	assert.InEpsilon(t, 40*90, whole.Summary.Unreachable, 0.04)
	assert.InDelta(t, whole.Summary.Unreachable, areas(whole)[results.Unreachable], 1)

	nowhere := all.Results(accountAt())
	assert.False(t, nowhere.Summary.Complete, "with no vehicle's place known, nothing is out of reach")
	assert.Zero(t, nowhere.Summary.Unreachable)
}

func TestStories(t *testing.T) {
	for want, game := range map[string]care.Played{
		"Vehicle 2 left water unsearched, so vehicles 1, 3 and 4 will search there after their own shares.": {
			Kind: care.Resilience, Trigger: 2, Shares: true, Moves: []care.Move{{Player: 1}, {Player: 4, Task: 3}, {Player: 3, Task: 2}},
		},
		"Vehicle 3 ran out of work, so it goes to help vehicle 1 (expected finds up 12%).": {
			Trigger: 3, Shares: true, PlayerGain: 0.12, Moves: []care.Move{{Player: 3}},
		},
		"Vehicle 3 ran out of work, so it takes task 5; vehicle 1 stands by.": {
			Trigger: 3, Moves: []care.Move{{Player: 3, Task: 4}, {Player: 1, Task: care.None}},
		},
	} {
		assert.Equal(t, want, DescribeGame(record.Game{Played: game}).Story)
	}
}

func TestStrokesReplayInOrderOfTime(t *testing.T) {
	frame := geo.NewFrame(lakes.Origin)
	var strokes Strokes
	add := func(seq uint32, ended int, from, to float64) {
		swept := record.Swept{Time: ended, Stroke: coverage.Stroke{Path: []geo.Vec{{X: from}, {X: to}}}}
		strokes.Add(mesh.Entry{Origin: mesh.Origin{Node: 4}, Seq: seq}, swept)
	}
	add(3, 1000, 60, 70) // after a long wait
	add(2, 30, 40, 60)   // the second entry of one stroke
	add(1, 30, 20, 40)
	add(0, 10, 0, 20)
	swaths, tracks := strokes.Replay(&frame, 2)
	require.Len(t, tracks, 1)
	assert.Equal(t, []float64{0, 10, 10, 20, 20, 30, 980, 1000}, tracks[0].Times)
	assert.Equal(t, []float64{20, 30}, swaths[2].Times)
}
