package companion

import (
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// homeward is the state of the way home.
type homeward struct {
	begun, arrived bool
	triedAt        time.Duration
	besideParked   time.Duration // how long it has been
	trip           time.Duration
	timedAt        time.Duration
}

// atHome is generous, since home may be too near the shore, or another hull may be lying there.
func (m *mission) atHome() bool {
	return m.homeward.arrived || m.pose.Position.Dist(m.home) < 3*m.Settings.HullRadius
}

// timeHome is worked out now and then, and only for a battery that drains.
func (m *mission) timeHome() time.Duration {
	const period = 20 * time.Second
	battery := m.driver.State().Battery
	if battery.Known && battery.Remaining < 1 && m.located && m.now-m.homeward.timedAt >= period {
		length := 1.5 * m.pose.Position.Dist(m.home)
		if way := m.wayHome(); way != nil {
			length = geo.PathLength(way)
		}
		m.homeward.timedAt = m.now
		m.homeward.trip = period + time.Duration(math.Round(length/m.Settings.TransitSpeed))*time.Second
	}
	return m.homeward.trip
}

func (m *mission) goHome() {
	const retry = 10 * time.Second
	if !m.homeward.begun {
		m.helm.Stop()
		if m.now-m.homeward.triedAt >= retry {
			m.homeward.triedAt = m.now
			m.helm.Follow(m.pose.Position, m.wayHome(), m.Settings.TransitSpeed)
			m.homeward.begun = m.helm.Underway()
		}
	}
	m.followRoute()
	m.parkIfHemmedIn()
}

// parkIfHemmedIn ends the way home behind vehicles that have ended theirs. They no longer give way.
func (m *mission) parkIfHemmedIn() {
	const patience = 40 * time.Second
	if !slices.ContainsFunc(m.nearby, func(p *peer) bool {
		return p.Cause.SendsHome() && !p.Action.Moves() && p.Position.Dist(m.pose.Position) < 1.5*queueGap*m.Settings.HullRadius
	}) {
		m.homeward.besideParked = 0
	} else if m.homeward.besideParked += StepPeriod; m.homeward.besideParked > patience {
		m.homeward.arrived, m.homeward.besideParked = true, 0
	}
}

// wayHome returns the route to the nearest place to home that keeps the stand-off, or nil.
func (m *mission) wayHome() []geo.Vec {
	router := m.picture.Router
	berth, found := m.home, m.picture.Map.Navigable(m.home, 0)
	if !found {
		berth, found = m.nearestWater(m.home)
	}
	if !found {
		return nil
	}
	return router.Route(m.pose.Position, berth)
}
