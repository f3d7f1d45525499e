package lookout_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/lookout"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

type watch struct {
	*lookout.Lookout
	m *coverage.Map
}

func newWatch(t *testing.T) watch {
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 500, 400)), nil), geo.Spec{CellSize: 27, Standoff: 8})
	require.NoError(t, err)
	return watch{lookout.New(lookout.Config{ID: 1, KeepOff: 50, Speed: 2}), coverage.NewMap(chart, 1)}
}

var boat, middle = geo.Vec{X: 50, Y: 50}, geo.Vec{X: 250, Y: 200}

func (w watch) track(id traffic.ID, now time.Duration, place, velocity geo.Vec) traffic.Track {
	frame := &w.m.Chart.Frame
	return traffic.Track{At: now, Report: traffic.Report{
		ID: id, Located: true, Position: frame.ToLonLat(place), Velocity: frame.ToEastNorth(velocity), Bow: 30, Stern: 10,
	}}
}

func (w watch) hear(now time.Duration, place, velocity geo.Vec) ([]steering.Ship, []lookout.Stopped) {
	return w.Update(now, &w.m.Chart.Frame, boat, []traffic.Track{w.track(235_000_001, now, place, velocity)})
}

func TestTheBerthAllowsForTheFurtherEndOfTheShip(t *testing.T) {
	ships, stopped := newWatch(t).hear(0, middle, geo.Vec{X: 5})
	require.Empty(t, stopped)
	require.Len(t, ships, 1)
	require.InDelta(t, 30+50, ships[0].Berth, 4)
}

func TestAFerryIsExpectedToMakeItsTurnAgainOnTheWayBack(t *testing.T) {
	w := newWatch(t)
	w.hear(0, geo.Vec{X: 230, Y: 200}, geo.Vec{X: 5})
	w.hear(10*time.Second, geo.Vec{X: 250, Y: 230}, geo.Vec{Y: 5}) // it turned at the middle, after 4 s
	w.hear(time.Minute, geo.Vec{X: 250, Y: 480}, geo.Vec{})

	ships, _ := w.hear(2*time.Minute, geo.Vec{X: 250, Y: 400}, geo.Vec{Y: -5})
	require.Len(t, ships, 2)
	require.InDelta(t, 40, ships[1].From, 0.1)
	require.Less(t, ships[1].Position.Add(ships[1].Velocity.Scale(50)).Dist(geo.Vec{X: 200, Y: 200}), 0.5)
}

func TestACrowdIsCutToTheShipsThatMatterSoonest(t *testing.T) {
	w := newWatch(t)
	var tracks []traffic.Track
	for i := range 200 {
		tracks = append(tracks, w.track(235_000_001+traffic.ID(i), 0, geo.Vec{X: 400 + float64(i), Y: 300}, geo.Vec{}))
	}
	tracks = append(tracks, w.track(236_000_000, 0, geo.Vec{X: 900, Y: 50}, geo.Vec{X: -12}), w.track(traffic.SightedID(1, 0), 0, boat, geo.Vec{X: 1}))
	ships, _ := w.Update(0, &w.m.Chart.Frame, boat, tracks)
	require.Len(t, ships, 16)
	require.InDelta(t, -12, ships[0].Velocity.X, 0.01)
}

func TestAnAnchoredShipsWaterIsClosedAwaitedAndOpenedAgain(t *testing.T) {
	w, closures := newWatch(t), lookout.NewClosures(50)
	router := coverage.NewRouter(coverage.NewWaterways(w.m.Chart), w.m, 15)
	at := func(now time.Duration, velocity geo.Vec) (opened bool) {
		_, stopped := w.hear(now, middle, velocity)
		return closures.Update(now, w.m, boat, stopped)
	}
	workable := func() int { return router.WorkableCount(w.m.Chart.CellAt(middle), router.Basin(boat)) }

	at(0, geo.Vec{})
	require.NotZero(t, workable())
	at(7*time.Minute, geo.Vec{})
	require.Zero(t, workable())
	require.True(t, closures.WorthWaiting(7*time.Minute, w.m))
	at(11*time.Minute, geo.Vec{})
	require.True(t, closures.WorthWaiting(11*time.Minute, w.m), "the closure has shrunk")
	require.False(t, closures.WorthWaiting(14*time.Minute, w.m))
	require.Empty(t, w.m.Marks())
	route := router.Route(boat, geo.Vec{X: 450, Y: 350})
	require.Greater(t, len(route), 2)
	for i := 1; i < len(route); i++ {
		require.Greater(t, geo.Segment{A: route[i-1], B: route[i]}.Dist(middle), 30.0+50)
	}

	var account lookout.Account
	require.Empty(t, account.Update(660, w.m, false))
	require.Len(t, account.Update(660, w.m, true), 1)
	require.Empty(t, account.Update(661, w.m, true))

	require.True(t, at(12*time.Minute, geo.Vec{X: 2}))
	require.Equal(t, geo.SquaresPerCell, workable())
	require.True(t, account.Update(720, w.m, true)[0].Opened)
}

func TestWaterThatIsAlwaysBusyIsTriedThreeTimes(t *testing.T) {
	w, closures, tries := newWatch(t), lookout.NewClosures(50), 0
	for now := time.Minute; now < time.Hour; now += 5 * time.Second {
		wasOpen := len(w.m.Closures()) == 0
		if wasOpen {
			closures.HeldUp(now, middle.Sub(geo.Vec{X: 60}), middle)
		}
		if closures.Update(now, w.m, boat, nil); wasOpen && len(w.m.Closures()) > 0 {
			tries++
		}
	}
	require.Equal(t, 3, tries)
	require.NotEmpty(t, w.m.Closures())
	require.False(t, closures.WorthWaiting(time.Hour, w.m))
}
