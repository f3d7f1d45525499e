package companion

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/internal/lookout"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// DefaultKeepOff is the usual Config.KeepOff.
const DefaultKeepOff = 50.0

// shipWatch joins the components that deal with other vessels. They work in the survey's frame, so they last for
// the whole survey.
type shipWatch struct {
	id      uint8
	ignored []traffic.ID

	table    traffic.Table
	log      traffic.Log
	lookout  *lookout.Lookout
	closures *lookout.Closures
	account  lookout.Account

	// worthWaiting says that water which a vessel closes is expected to open again, so the survey is not over.
	worthWaiting bool
	reviewedAt   time.Duration
}

func newShipWatch(id uint8, speed float64, config *Config) *shipWatch {
	return &shipWatch{
		id: id, ignored: config.OwnTransponders,
		lookout: lookout.New(lookout.Config{ID: id, KeepOff: config.KeepOff, Speed: speed}), closures: lookout.NewClosures(config.KeepOff),
	}
}

// hearAIS takes in the reports of the vehicle's own receiver, and those that come through the autopilot.
func (w *shipWatch) hearAIS(v vehicle, reports []traffic.Report, messages []mavlink.Message) {
	add := func(report traffic.Report) {
		if !slices.Contains(w.ignored, report.ID) {
			w.table.Add(v.now, report)
		}
	}
	for _, report := range reports {
		add(report)
	}
	for _, m := range messages {
		if body, ok := m.Body.(*common.MessageAisVessel); ok && m.System == v.autopilot.System {
			add(traffic.FromAutopilot(body, m.Component == mavlink.AutopilotComponent && v.autopilot.AISInKnots()))
		}
	}
}

// step tells steering of the ships, closes and opens water on the map, and posts a bulletin if one is due.
func (w *shipWatch) step(now time.Duration, m *coverage.Map, position geo.Vec, controller *steering.Controller, node *mesh.Node) {
	frame := &m.Chart.Frame
	w.table.SetCentre(frame, position)
	ships, stopped := w.lookout.Update(now, frame, position, w.table.Tracks(now))
	sighted := controller.SetShips(now.Seconds(), ships)
	if now-w.reviewedAt < time.Second {
		return
	}
	w.reviewedAt = now
	for i, ship := range sighted {
		w.table.Add(now, traffic.Report{
			ID: traffic.SightedID(w.id, uint8(i)), Bow: ship.Length / 2, Stern: ship.Length / 2,
			Located: true, Position: frame.ToLonLat(ship.Position), Velocity: frame.ToEastNorth(ship.Velocity),
		})
	}
	if barredAt, held := controller.HeldUp(); held {
		w.closures.HeldUp(now, position, barredAt)
	}
	if opened := w.closures.Update(now, m, position, stopped); opened {
		controller.Reconsider()
	}
	w.worthWaiting = w.closures.WorthWaiting(now, m)
	node.Post(w.table.Bulletin(now))
}

// sightings returns the positions of nearby vessels that are new to the journal. Elapsed is the survey's time.
func (w *shipWatch) sightings(now, elapsed time.Duration) []traffic.Fix {
	const within = 2000 // metres
	return w.log.Take(&w.table, now, elapsed, within)
}
