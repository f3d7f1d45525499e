package hull

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// A boat under ArduPilot Rover.
const (
	boatAcceleration     = 1.0 // m/s²
	boatBraking          = 1.0 // m/s²
	boatHeadingGain      = 2.0 // rad/s for each radian of error
	boatTurnAcceleration = 2.1 // rad/s²
	// boatTightestTurn is the radius at full rudder, as a share of the one at full speed. A rudder needs water flowing past it.
	boatTightestTurn = 0.4
	boatAsternShare  = 0.5 // of the top speed; a propeller is weaker astern
)

// stepBoat holds a heading and, as far as its top speed allows, a forward speed over the ground. Nothing resists
// the part of the current that is abeam, so a boat must point up into it to hold a track.
func (h *Hull) stepBoat(order Order, dt float64) {
	limit, top, current := h.config.Speed, h.config.TopSpeed, h.config.Current
	forward := h.Velocity.Dot(h.Bow)
	throughWater := math.Abs(forward - current.Dot(h.Bow))
	bow, speed := order.Velocity, order.Velocity.Len()
	if order.Astern {
		bow, speed = bow.Scale(-1), -min(speed, boatAsternShare*limit)
	}
	h.turnTowards(bow, boatHeadingGain, min(limit, throughWater/boatTightestTurn)/h.config.TurnRadius, boatTurnAcceleration, dt)
	if order.Drive == KeepStation {
		h.Velocity = h.Velocity.Add(capped(h.attainable(geo.Vec{}).Sub(h.Velocity), boatBraking*dt))
		return
	}
	forward += max(-boatBraking*dt, min(boatAcceleration*dt, speed-forward))
	along, abeam := h.Bow.Dot(current), h.Bow.Cross(current)
	forward = clamp(forward, math.Sqrt(max(0, limit*limit-abeam*abeam)))
	forward = along + max(-boatAsternShare*top, min(top, forward-along))
	h.Velocity = geo.Vec{X: forward, Y: abeam}.Turned(h.Bow)
}
