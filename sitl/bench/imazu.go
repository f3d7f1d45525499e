package bench

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/batch"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

// In Imazu's encounters a ship heads north, and up to three others would all reach the same point as it at the same
// moment. Here the ship is a survey boat, and the point is 5 minutes away at its speed.
const (
	imazuRun    = 600.0 // metres to that point
	imazuLength = 20.0  // metres, of each other vessel
	slowShare   = 0.7   // of the boat's speed, for a vessel that it overtakes
)

// overtaken stands for the course of a slow vessel that is heading north too.
const overtaken = 0

// imazuCases lists the other vessels' courses, in degrees. Published lists differ on cases 12, 16 and 22.
func imazuCases() [][]float64 {
	return [][]float64{
		{180}, {270}, {overtaken}, {45}, {180, 270}, {350, 315}, {overtaken, 315}, {180, 270}, {330, 270}, {270, 15}, {90, 330},
		{180, 315, 350}, {180, 10, 45}, {350, 315, 270}, {overtaken, 315, 270}, {45, 90, 270}, {overtaken, 10, 315},
		{225, 345, 330}, {15, 345, 225}, {overtaken, 345, 270}, {345, 15, 270}, {overtaken, 330, 270},
	}
}

// encounter is how one case went.
type encounter struct {
	sitl.Approach
	delay   float64 // seconds more than the run takes in empty water
	arrived bool
}

func (e encounter) cells() []string {
	delay := whole(e.delay)
	if !e.arrived {
		delay = "did not arrive"
	}
	return []string{whole(math.Floor(e.Centre)), whole(math.Floor(e.Hull)), delay}
}

// Imazu runs one boat through Imazu's 22 encounters, with AIS and with only its range sensor.
func Imazu(ctx context.Context) (string, error) {
	cases := imazuCases()
	met, err := batch.Map(ctx, 0, 2*len(cases), func(ctx context.Context, i int) (encounter, error) {
		return meet(ctx, cases[i/2], i%2 == 1)
	})
	if err != nil {
		return "", err
	}
	table := markdown.Table{{"Case", "Courses", "With AIS: centre (m)", "Hull (m)", "Delay (s)", "Without: centre (m)", "Hull (m)", "Delay (s)"}}
	collisions := 0
	for i, courses := range cases {
		var words []string
		for _, course := range courses {
			words = append(words, fmt.Sprintf("%03.0f", course))
		}
		table.Add(append(append([]string{fmt.Sprint(i + 1), strings.Join(words, " ")}, met[2*i].cells()...), met[2*i+1].cells()...)...)
	}
	for _, e := range met {
		if e.Hull < companion.DefaultHullRadius {
			collisions++
		}
	}
	return fmt.Sprintf("%s\nDistances are the closest approach to any vessel. Collisions: %d.\n", table, collisions), nil
}

func meet(ctx context.Context, courses []float64, silent bool) (encounter, error) {
	const edge = imazuRun + 100
	place := func(p geo.Vec) orb.Point { return lakes.Ring(p)[0] }
	s := sitl.NewScenario(lakes.Area("Open water", lakes.Region(lakes.Rectangle(-edge, -edge, edge, edge)), nil))
	s.Vehicles, s.Starts = 1, []orb.Point{place(geo.Vec{Y: -imazuRun})}
	meeting := imazuRun / s.Settings.Speed
	for _, course := range courses {
		run := geo.Polar(imazuRun, (90-course)*math.Pi/180)
		if course == overtaken {
			run = run.Scale(slowShare)
		}
		s.Traffic = append(s.Traffic, shipping.Vessel{
			Length: imazuLength, Silent: silent, Points: []orb.Point{place(run.Scale(-1)), place(run.Scale(5))}, Times: []float64{0, 6 * meeting},
		})
	}
	var trip passage
	s.Adjust = func(m *companion.Mission) {
		m.Strategy = func(chart *geo.Chart) care.Strategy {
			trip.to = chart.Frame.ToLocal(place(geo.Vec{Y: imazuRun}))
			return &trip
		}
	}
	simulation, err := sitl.Simulate(ctx, s)
	if err != nil {
		return encounter{}, err
	}
	return encounter{simulation.Closest, simulation.Elapsed().Seconds() - 2*meeting, trip.arrived}, nil
}

// passage is a strategy that only takes its vehicle to a place.
type passage struct {
	to      geo.Vec
	arrived bool
}

func (p *passage) Note(uint8, []byte) {}

func (p *passage) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	const nearEnough = 10 // metres
	if p.arrived = p.arrived || situation.Self.Position.Dist(p.to) < nearEnough; p.arrived {
		return care.Status{State: care.Stopped, Task: care.None}
	}
	if situation.Progress != care.Underway {
		vehicle.Follow(situation.Router.Route(situation.Self.Position, p.to), situation.Speed)
	}
	return care.Status{State: care.Working, Task: care.None}
}
