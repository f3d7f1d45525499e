package sitl

import (
	"fmt"
	"math"

	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

// Approach is how near the fleet has come to the other vessels, in metres. Both are +Inf until there has been one.
type Approach struct {
	Centre float64 // from a vehicle's centre to a vessel's
	Hull   float64 // from a vehicle's centre to a vessel's hull
}

func (a *Approach) observe(fleet []*Vehicle, afloat []shipping.State) {
	for _, ship := range afloat {
		for _, v := range fleet {
			if position := v.Pilot.Truth().Position; v.Lost == "" {
				distance := position.Dist(ship.Position)
				if a.Centre = min(a.Centre, distance); distance-ship.Length < a.Hull {
					a.Hull = min(a.Hull, ship.Gap(position))
				}
			}
		}
	}
}

// addTraffic gives the results the vessels' true tracks, and the closest approach.
func (s *Simulation) addTraffic(survey *results.Survey) {
	for i, vessel := range s.Traffic {
		survey.Vessels = append(survey.Vessels, results.Vessel{Name: vessel.Label(i), Length: vessel.Length, Points: vessel.Points, Times: vessel.Times})
	}
	if !math.IsInf(s.Closest.Centre, 1) {
		survey.Summary.ClosestApproach = new(math.Floor(10*s.Closest.Centre) / 10)
	}
	if s.Closest.Hull < s.Settings.HullRadius {
		survey.Summary.Notes = append(survey.Summary.Notes, "A vehicle collided with another vessel. The simulator let it carry on.")
	}
}

func (s Scenario) validateTraffic() error {
	const mostKeepOff = 2000
	if !(s.KeepOff >= 0 && s.KeepOff <= mostKeepOff) {
		return fmt.Errorf("--keep-off is %g, and must be from 0 to %d", s.KeepOff, mostKeepOff)
	}
	for i, vessel := range s.Traffic {
		if err := vessel.Validate(); err != nil {
			return fmt.Errorf("--traffic: vessel %d: %w", i+1, err)
		}
	}
	return nil
}
