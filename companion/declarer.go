package companion

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
)

// declarer keeps what the logs say of this vehicle true: what it can do, which tasking it holds, what is wrong
// with its disk, and, when a station asks, what its autopilot's fence is.
type declarer struct {
	id        uint8
	fence     geo.Fence
	overlap   float64
	state     *fleetstate.State
	log       interface{ Log(record.Record) }
	abilities record.Abilities
	holding   record.Holding

	dueAt, storageDueAt time.Duration
}

func newDeclarer(given Mission, config *Config, state *fleetstate.State, log *fleetstate.Replica) *declarer {
	s, sent := given.Settings, func(value float64) float64 { return math.Round(100*value) / 100 }
	return &declarer{
		id: given.ID, fence: given.Fence, overlap: s.Overlap, state: state, log: log,
		abilities: record.Abilities{
			Swath: sent(s.Swath), Blind: sent(config.Sonar.Blind), Speed: sent(s.Speed), TurnRadius: sent(s.TurnRadius), HullRadius: sent(s.HullRadius),
			Height: sent(config.Height),
		},
	}
}

// abilitiesOf returns what a vehicle has declared. A peer that has yet to is taken to be like this vehicle.
func (d *declarer) abilitiesOf(id uint8) care.Abilities {
	declared := d.state.Vehicles[id].Abilities
	if id == d.id || declared.Swath <= declared.Blind || declared.Speed <= 0 {
		declared = d.abilities
	}
	return d.state.Tasking.Abilities(declared, d.overlap)
}

func (d *declarer) hold(revision record.Revision, fit record.Fit) {
	d.holding.Revision, d.holding.Fit, d.dueAt = revision, fit, 0
}

// setBattery gives the vehicle's endurance, which is declared again only once it has changed by enough to matter,
// and the end of any planned absence.
func (d *declarer) setBattery(endurance float64, awayUntil int) {
	const worthSaying = 0.05
	declared := d.state.Vehicles[d.id].Abilities.Endurance
	if d.abilities.Endurance = declared; endurance > 0 && math.Abs(endurance-float64(declared)) > worthSaying*endurance {
		d.abilities.Endurance = int(endurance)
	}
	if awayUntil != d.abilities.AwayUntil {
		d.abilities.AwayUntil, d.dueAt = awayUntil, 0
	}
}

// step logs whatever is out of date. A vehicle that has lost its journal may yet hear its own older records, so
// it looks again now and then.
func (d *declarer) step(now time.Duration, disk record.Troubles) {
	const period = time.Minute
	known := &d.state.Vehicles[d.id]
	if request := known.FenceRequest; request > d.state.Taskings.FenceOf(d.id).Request && request <= record.MaxRevision {
		area, _ := d.fence.Area() // without an inclusion zone there is no water to send
		d.log.Log(tasking.FenceAnswer(request, area.Fence))
	}
	if disk != known.Storage.Troubles && now >= d.storageDueAt {
		d.storageDueAt = now + period // a disk that comes and goes must not fill the log
		d.log.Log(record.Storage{Clock: known.Storage.Clock + 1, Troubles: disk})
	}
	if now < d.dueAt {
		return
	}
	d.dueAt = now + period
	if d.abilities.Clock = known.Abilities.Clock; d.abilities != known.Abilities {
		d.abilities.Clock++
		d.log.Log(d.abilities)
	}
	if d.holding.Clock = known.Holding.Clock; d.holding != known.Holding && d.holding.Revision >= known.Holding.Revision {
		d.holding.Clock++
		d.log.Log(d.holding)
	}
}
