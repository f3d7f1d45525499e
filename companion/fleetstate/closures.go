package fleetstate

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
)

// Closures holds each vehicle's latest word on the water that other vessels kept it from.
type Closures struct{ latest []sentClosure }

type sentClosure struct {
	record.Closure
	vehicle uint8
}

func (c *Closures) add(vehicle uint8, closure record.Closure) {
	sent := sentClosure{closure, vehicle}
	at, present := slices.BinarySearchFunc(c.latest, sent, func(a, b sentClosure) int {
		return cmp.Or(cmp.Compare(a.vehicle, b.vehicle), cmp.Compare(a.Water.Radius, b.Water.Radius),
			cmp.Compare(a.Water.A.X, b.Water.A.X), cmp.Compare(a.Water.A.Y, b.Water.A.Y),
			cmp.Compare(a.Water.B.X, b.Water.B.X), cmp.Compare(a.Water.B.Y, b.Water.B.Y))
	})
	if !present {
		c.latest = slices.Insert(c.latest, at, sent)
	} else if held := c.latest[at]; closure.Time > held.Time || closure.Time == held.Time && closure.Opened {
		c.latest[at] = sent
	}
}

// Standing returns the water that some vehicle last found closed.
func (c *Closures) Standing() (waters []geo.Band) {
	for _, sent := range c.latest {
		if !sent.Opened && !slices.Contains(waters, sent.Water) {
			waters = append(waters, sent.Water)
		}
	}
	return waters
}
