package faults

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

// drawShips gives some plans a few vessels, which cross the lake in a straight line from well outside it. Some stop
// on the way for a while, and some send no AIS. The keep-off is scaled to the lake.
func (p *Plan) drawShips(d drawer, across, horizon float64) {
	s := &p.Scenario
	if !d.chance(0.25) {
		return
	}
	s.KeepOff = d.between(10, 30)
	for range 1 + d.IntN(3) {
		vessel := shipping.Vessel{Length: d.between(8, 25), Silent: d.chance(0.3)}
		speed, middle, run := d.between(1, 4), d.vector(0, across/4), d.vector(1, 1)
		if vessel.Silent {
			speed = d.between(0.8, 1.5) // the range sensor may reach only 20 m
		}
		run = run.Scale(across + 60*speed)
		places, from, half := []geo.Vec{middle.Sub(run), middle}, d.between(0, horizon/2), run.Len()/speed
		if vessel.Times = []float64{from, from + half}; !vessel.Silent && d.chance(0.3) {
			from += d.between(20, 400)
			places, vessel.Times = append(places, middle), append(vessel.Times, from+half)
		}
		places, vessel.Times = append(places, middle.Add(run)), append(vessel.Times, from+2*half)
		vessel.Points = lakes.Ring(places...)[:len(places)]
		s.Traffic = append(s.Traffic, vessel)
	}
}

func describeShip(v shipping.Vessel) string {
	text := fmt.Sprintf("%.1f s: a vessel of %.0f m sets out", v.Times[0], v.Length)
	if v.Silent {
		text += ", without AIS"
	}
	if len(v.Times) > 3 {
		text += fmt.Sprintf(", and stops from %.0f to %.0f s", v.Times[1], v.Times[2])
	}
	return text
}

// lastShip returns when the last vessel has gone.
func lastShip(vessels []shipping.Vessel) (at time.Duration) {
	for _, v := range vessels {
		at = max(at, time.Duration(math.Ceil(v.Times[len(v.Times)-1]))*time.Second)
	}
	return at
}

// escapeTime is how long a vehicle needs, with its wits about it, to get out of a ship's way.
const escapeTime = 20 * time.Second

// shipCheck watches for collisions with other vessels.
type shipCheck struct {
	verdict *verdict
	sim     *sitl.Simulation
	lake    *water
}

func (c *shipCheck) observe() {
	for _, ship := range c.sim.Shipping.Afloat {
		for _, v := range c.sim.Fleet {
			at := v.Pilot.Truth().Position
			switch {
			case v.Lost != "" || at.Dist(ship.Position) > ship.Length || ship.Gap(at) >= c.sim.Settings.HullRadius:
			case c.disabled(v.ID):
				c.verdict.excused[disabledInShipsPath] = true
			case ship.Silent && c.cameOverland(ship):
				c.verdict.excused[shipFromBehindLand] = true
			default:
				c.verdict.fail(noShipCollision, "vehicle %d is run down at %s", v.ID, place(at))
			}
		}
	}
}

// disabled tells whether a fault has lately left a vehicle without its computer, its position or its helm.
func (c *shipCheck) disabled(id int) bool {
	now := c.sim.Elapsed()
	return inOperatorsHands(c.sim.Faults, id, now) || inOperatorsHands(c.sim.Faults, id, now-escapeTime) ||
		slices.ContainsFunc(c.sim.Faults, func(f fault.Fault) bool {
			return (f.Kind == fault.Reboot || f.Kind == fault.Jump) && f.Vehicle == id && f.From <= now && now < f.To+escapeTime
		})
}

// cameOverland tells whether a ship's bow was lately on land, where no range sensor could see it. The drawn routes
// take no notice of the shore.
func (c *shipCheck) cameOverland(ship shipping.State) bool {
	bow := ship.Outline()[0]
	for seconds := range int(escapeTime.Seconds()) {
		if !c.lake.holds(bow.Sub(ship.Velocity.Scale(float64(seconds)))) {
			return true
		}
	}
	return false
}
