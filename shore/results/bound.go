package results

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
)

// fleetAbilities returns what each vehicle has said that it can do. One that never said is taken to have the settings.
func fleetAbilities(p *fleetstate.State, account Context) (fleet []record.Abilities) {
	for _, vehicle := range p.Vehicles {
		if vehicle.Abilities.Clock > 0 {
			fleet = append(fleet, vehicle.Abilities)
		}
	}
	for len(fleet) < max(account.Vehicles, 1) {
		fleet = append(fleet, record.Abilities{Swath: account.Settings.Swath, Speed: account.Settings.Speed})
	}
	return fleet
}

// fullSwathRate returns the m² a second that the fleet would search if every sonar saw all of its swath. A cell is
// as wide as the lane spacing of the narrowest.
func fullSwathRate(p *fleetstate.State, account Context) (rate float64) {
	fleet := fleetAbilities(p, account)
	narrowest := slices.MinFunc(fleet, func(a, b record.Abilities) int { return cmp.Compare(a.Swath, b.Swath) }).Swath
	for _, vehicle := range fleet {
		spacing := p.Map.Chart.Size
		if narrowest > 0 {
			spacing *= vehicle.Swath / narrowest
		}
		rate += spacing * vehicle.Speed
	}
	return rate
}

// sonarBound returns the side-scan limit: the seconds in which the fleet would search some water with endless
// straight lanes, spaced to suit the depth wherever that is known. Water in which no sonar sees anything is left out.
func sonarBound(p *fleetstate.State, account Context, overlap float64, water func(geo.Cell) geo.Bitmap) (seconds float64) {
	const block = 8 // squares along each side of the pieces of a cell that are given one depth
	chart, fleet, depthAt := p.Map.Chart, fleetAbilities(p, account), p.Map.Depth
	if account.Depth != nil {
		depthAt = account.Depth
	}
	rate := func(place geo.Vec) (squareMetresPerSecond float64) {
		depth, known := depthAt(place)
		for _, vehicle := range fleet {
			abilities := p.Tasking.Abilities(vehicle, overlap)
			if known {
				abilities = abilities.AtDepth(depth)
			}
			if abilities.Swath > abilities.Blind {
				squareMetresPerSecond += abilities.Rate()
			}
		}
		return squareMetresPerSecond
	}
	for c := range geo.Cell(chart.Len()) {
		if chart.Water.Empty(c) {
			continue
		}
		squares := water(c)
		for y := 0; y < geo.Squares; y += block {
			for x := 0; x < geo.Squares; x += block {
				count := 0
				for _, row := range squares[y : y+block] {
					count += bits.OnesCount32(row >> x & (1<<block - 1))
				}
				if count == 0 {
					continue
				}
				if searched := rate(chart.SquareCentre(c, x+block/2, y+block/2)); searched > 0 {
					seconds += float64(count) * chart.SquareArea() / searched
				}
			}
		}
	}
	return seconds
}

// Limit returns the least time that the fleet's own sonars allow, which for side-scans is longer than Bound.
func (s Summary) Limit() float64 { return max(s.Bound, s.SonarBound) }
