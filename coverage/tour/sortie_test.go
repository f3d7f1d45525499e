package tour_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// reachOnOneBattery is a request to search a reach of 600 by 300 m from one corner, which takes about 3,200 s.
func reachOnOneBattery(t *testing.T, left float64) tour.Request {
	request := wholeArea(t, lakes.Area("Reach", lakes.Region(lakes.Rectangle(0, 0, 600, 300)), nil), coverage.Footprint{Radius: 15})
	request.Effort, request.Sortie = tour.Quick, &tour.Sortie{Home: request.From, Left: left, Full: 1800, Swap: 100}
	return request
}

func TestASortieTakesTheFarWaterAndGetsHome(t *testing.T) {
	request := reachOnOneBattery(t, 1800)
	m, home := request.Router.Map(), request.From
	legs, _ := run(t, request)
	metres := 0.0
	for _, leg := range legs {
		metres += leg.Len()
		require.LessOrEqual(t, (metres+leg.B.Dist(home))/request.Speed, 1800.0)
	}
	searched := m.Chart.Water.Area() - m.Unswept().Area()
	assert.Greater(t, searched, 0.8*1800*request.Speed*m.Chart.Size, "the ways out and back search too")

	var near, far int // squares left in the lanes that pass near home, and in the others
	for _, c := range request.Cells {
		if m.Chart.Centre(c).Y-home.Y < 110 {
			near += m.Left(c)
		} else {
			far += m.Left(c)
		}
	}
	assert.Greater(t, near, 3*far)
}

func TestATourIsWholeIfTheBatteryLastsAndEmptyIfItIsSpent(t *testing.T) {
	assert.Nil(t, tour.Plan(reachOnOneBattery(t, 5000)).Part)

	request := reachOnOneBattery(t, 150)
	request.From = request.From.Add(geo.Vec{X: 300, Y: 100})
	spent := tour.Plan(request)
	assert.True(t, spent.Finished())
	require.NotNil(t, spent.Part)
	assert.InEpsilon(t, 6400, spent.Part.Later, 0.2)
	assert.GreaterOrEqual(t, spent.Part.Calls, 2*request.Sortie.Swap)
}

func TestASortieIsNeverJustPartOfTheWayToSomeScraps(t *testing.T) {
	for left := 60.0; left < 700; left += 300 {
		request := reachOnOneBattery(t, left)
		m := request.Router.Map()
		scraps := geo.NewRaster(m.Chart.Tiling)
		for i := len(request.Cells) / 2; i < len(request.Cells); i += 9 {
			scraps.Set(request.Cells[i], &geo.Bitmap{14: 0xff000, 15: 0xff000, 16: 0xff000})
		}
		m.SweepFrom(coverage.Source{}, coverage.Pass{Path: []geo.Vec{{X: 200, Y: 150}, {X: 400, Y: 150}}, Footprint: coverage.Footprint{Radius: 600}}, scraps)
		request.Threshold, request.Sortie.Full = 4, 1.5*left
		before := m.Unswept().Area()
		run(t, request)
		assert.Less(t, m.Unswept().Area(), before, "with %g s left", left)
	}
}
