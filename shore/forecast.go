package shore

import (
	"cmp"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// Forecast is how the fleet would go about a proposal. Areas are in m².
type Forecast struct {
	Water       float64 // to be searched, beyond the stand-off
	Left        float64 // the part of it that has not been searched yet, or not to the standard
	Unreachable float64 // the part of that which no vehicle can get to, or get back from
	Vehicles    int     // 0 if none has told its position; the forecast is then for one, and has no shares
	Shares      []Share
	Time        time.Duration
	Batteries   int // fresh ones that it would take, if the vehicles set out with full ones
}

// Forecast divides the water as the vehicles would, each with its own sonar and speed, and times the longest tour.
// Like Review.Propose, it is slow and may run beside the node's work.
func (p *Proposal) Forecast() Forecast {
	chart, settings := p.Layout.Map.Chart, p.review.fleetSettings()
	member := func(id uint8, place orb.Point) care.Member {
		usual := record.Abilities{Swath: settings.Swath, Speed: settings.Speed, TurnRadius: settings.TurnRadius}
		declared := cmp.Or(p.review.abilities[int(id)], usual)
		return care.Member{ID: id, Position: chart.Frame.ToLocal(place), Abilities: p.Tasking.Abilities(declared, settings.Overlap)}
	}
	var fleet []care.Member
	for _, vehicle := range p.review.vehicles {
		if vehicle.heard {
			fleet = append(fleet, member(vehicle.id, vehicle.at))
		}
	}
	forecast := Forecast{Water: chart.Water.Area(), Left: p.Layout.Map.Wanting(0).Area(), Vehicles: len(fleet)}
	if len(fleet) == 0 {
		fleet = append(fleet, member(1, polygon.PointWithin(polygon.Largest(chart.Area.Survey))))
	}
	var bases []record.Base
	for _, vehicle := range p.review.vehicles {
		bases = append(bases, p.review.declared[int(vehicle.id)].Sorties.Base)
	}
	p.Layout.Router.LimitTo(fleetstate.Ranges(chart, bases...)...)
	outlook := sharing.Forecast(p.Layout.Router, fleet)
	forecast.Unreachable = max(0, forecast.Left-outlook.Reachable)
	if forecast.Vehicles > 0 {
		forecast.Shares = outlineShares(chart, outlook.Cells)
	}
	for i, share := range forecast.Shares {
		for _, c := range outlook.Cells[uint8(share.Vehicle)] {
			forecast.Shares[i].Area += float64(p.Layout.Map.Left(c)) * chart.SquareArea()
		}
	}
	seconds, calls := addCalls(outlook.Longest, forecast.Shares, p.review.declared)
	forecast.Time, forecast.Batteries = time.Duration(seconds*float64(time.Second)), calls
	return forecast
}
