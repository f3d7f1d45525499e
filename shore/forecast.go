package shore

import (
	"time"

	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// Forecast is how the fleet would go about a proposal. Areas are in m².
type Forecast struct {
	Water       float64 // to be searched, beyond the stand-off
	Left        float64 // the part of it that has not been searched yet
	Unreachable float64 // the part of that which no vehicle can get to
	Vehicles    int     // 0 if none has told its position; the forecast is then for one, and has no shares
	Shares      []Share
	Time        time.Duration
}

// Forecast divides the water as the vehicles would, and times the longest tour. It supposes that they all have the
// narrowest sonar and the mean speed. Like Review.Propose, it is slow and may run beside the node's work.
func (p *Proposal) Forecast() Forecast {
	router, chart, settings := p.Layout.Router, p.Layout.Map.Chart, p.review.fleetSettings()
	fleet := map[uint8]geo.Vec{}
	for _, vehicle := range p.review.vehicles {
		if vehicle.heard {
			fleet[vehicle.id] = chart.Frame.ToLocal(vehicle.at)
		}
	}
	forecast := Forecast{Water: chart.Water.Area(), Left: p.Layout.Map.Unswept().Area(), Vehicles: len(fleet)}
	if len(fleet) == 0 {
		fleet[1] = chart.Frame.ToLocal(polygon.PointWithin(polygon.Largest(chart.Area.Survey)))
	}
	sonar := coverage.Footprint{Radius: settings.Swath / 2}
	for _, abilities := range p.review.abilities {
		sonar.Blind = max(sonar.Blind, abilities.Blind/2)
	}
	sonar.Abeam = sonar.Blind > 0
	outlook := sharing.Forecast(router, fleet, coverage.Recorded(chart, sonar), settings.TurnRadius)
	forecast.Time = time.Duration(outlook.Longest / settings.Speed * float64(time.Second))
	forecast.Unreachable = max(0, forecast.Left-outlook.Reachable)
	if forecast.Vehicles > 0 {
		forecast.Shares = outlineShares(chart, outlook.Cells)
	}
	for i, share := range forecast.Shares {
		for _, c := range outlook.Cells[uint8(share.Vehicle)] {
			forecast.Shares[i].Area += float64(p.Layout.Map.Left(c)) * chart.SquareArea()
		}
	}
	return forecast
}
