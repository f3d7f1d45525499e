package record

import (
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Closure is water that other vessels still kept the sender from when it finished. Of a sender's records about the
// same water, the one with the latest Time stands.
type Closure struct {
	Time   int
	Water  geo.Band
	Opened bool // the vessels have since left it
}

func (c Closure) encode(grain float64) [][]byte {
	a, b := coverage.SpotOf(c.Water.A, grain), coverage.SpotOf(c.Water.B, grain)
	body := appendCount(appendCount([]byte{kindClosure, bit(c.Opened, 0)}, c.Time), grains(c.Water.Radius, grain))
	return [][]byte{appendSpot(appendSpot(body, a), coverage.Spot{X: b.X - a.X, Y: b.Y - a.Y})}
}

func (r *reader) closure() Closure {
	const widest = 3000 // metres; more than any keep-off and half of any ship
	c := Closure{Opened: r.byte() == 1, Time: r.count()}
	c.Water.Radius = r.length()
	a := r.spotAfter(coverage.Spot{})
	c.Water.A, c.Water.B = r.place(a), r.place(r.spotAfter(a))
	r.failed = r.failed || c.Water.Radius > widest || c.Water.Len() > widest
	return c
}
