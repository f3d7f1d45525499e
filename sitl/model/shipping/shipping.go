// Package shipping models the vessels that share the water with a fleet. They keep to their timetables, and give way
// to nothing.
package shipping

import (
	"math"
	"sort"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/geo"
)

// reportPeriod is the time between a vessel's AIS reports.
const reportPeriod = 10 * time.Second

// Vessel is one vessel's timetable. It runs straight from each point to the next, and is there only from its first
// time to its last.
type Vessel struct {
	Name   string
	Length float64 // metres
	Silent bool    // it sends no AIS
	Points []orb.Point
	Times  []float64 // seconds from the start of the survey, one for each point, rising
}

// State is where a vessel is at one moment, in a frame.
type State struct {
	Position, Velocity, Bow geo.Vec
	Length                  float64
	Silent                  bool
}

// Outline returns the corners of the hull, anticlockwise. It is five times as long as wide, with a pointed bow.
func (s State) Outline() [5]geo.Vec {
	corners := [5]geo.Vec{{X: 0.5}, {X: 0.3, Y: 0.1}, {X: -0.5, Y: 0.1}, {X: -0.5, Y: -0.1}, {X: 0.3, Y: -0.1}}
	for i, corner := range corners {
		corners[i] = s.Position.Add(corner.Scale(s.Length).Turned(s.Bow))
	}
	return corners
}

// Gap returns the distance from a place to the hull, which is 0 within it.
func (s State) Gap(place geo.Vec) float64 {
	corners, least, inside := s.Outline(), math.Inf(1), true
	for i, corner := range corners {
		side := geo.Segment{A: corner, B: corners[(i+1)%len(corners)]}
		least, inside = min(least, side.Dist(place)), inside && side.B.Sub(side.A).Cross(place.Sub(side.A)) > 0
	}
	if inside {
		return 0
	}
	return least
}

// Fleet is some vessels, laid out in a frame.
type Fleet struct {
	frame   *geo.Frame
	voyages []voyage

	// These are as of the last step.
	Afloat  []State
	Reports []traffic.Report
}

type voyage struct {
	Vessel
	places, bows []geo.Vec // by point, and by leg
	reportAt     float64
}

// firstMMSI numbers the vessels.
const firstMMSI = 200_000_001

// NewFleet lays vessels out.
func NewFleet(frame *geo.Frame, vessels []Vessel) *Fleet {
	f := &Fleet{frame: frame}
	for _, vessel := range vessels {
		v := voyage{Vessel: vessel, reportAt: math.Inf(-1)}
		bow := geo.Vec{}
		for i, point := range vessel.Points {
			if v.places = append(v.places, frame.ToLocal(point)); bow == (geo.Vec{}) {
				bow = v.places[i].Sub(v.places[0]).Unit() // before it first moves, it points the way that it will go
			}
		}
		if bow == (geo.Vec{}) {
			bow = frame.Direction(0)
		}
		for i := 1; i < len(v.places); i++ {
			if v.places[i] != v.places[i-1] {
				bow = v.places[i].Sub(v.places[i-1]).Unit()
			}
			v.bows = append(v.bows, bow)
		}
		f.voyages = append(f.voyages, v)
	}
	return f
}

// Step moves the vessels to a time from the start of the survey.
func (f *Fleet) Step(elapsed time.Duration) {
	seconds := elapsed.Seconds()
	f.Afloat, f.Reports = f.Afloat[:0], f.Reports[:0]
	for i := range f.voyages {
		v := &f.voyages[i]
		if seconds < v.Times[0] || seconds > v.Times[len(v.Times)-1] {
			continue
		}
		state := v.at(seconds)
		if f.Afloat = append(f.Afloat, state); v.Silent || seconds < v.reportAt {
			continue
		}
		v.reportAt = (elapsed + reportPeriod - time.Millisecond).Seconds()
		f.Reports = append(f.Reports, traffic.Report{
			ID: traffic.ID(firstMMSI + i), Name: v.Name, Bow: v.Length / 2, Stern: v.Length / 2,
			Located: true, Position: f.frame.ToLonLat(state.Position), Velocity: f.frame.ToEastNorth(state.Velocity),
		})
	}
}

func (v *voyage) at(seconds float64) State {
	leg := min(sort.Search(len(v.Times), func(i int) bool { return v.Times[i] > seconds }), len(v.Times)-1) - 1
	velocity := v.places[leg+1].Sub(v.places[leg]).Scale(1 / (v.Times[leg+1] - v.Times[leg]))
	return State{v.places[leg].Add(velocity.Scale(seconds - v.Times[leg])), velocity, v.bows[leg], v.Length, v.Silent}
}

// Shuttle returns a vessel that runs along some points and back again until a time, and lies still at each end for
// some seconds. It leaves the first point at a time that may be before the start.
func Shuttle(name string, length float64, points []orb.Point, speed, dwell, from, until float64) Vessel {
	frame := geo.NewFrame(points[0])
	v := Vessel{Name: name, Length: length, Points: points[:1:1], Times: []float64{from}}
	add := func(point orb.Point, seconds float64) {
		v.Points, v.Times = append(v.Points, point), append(v.Times, v.Times[len(v.Times)-1]+seconds)
	}
	for at, step := 0, 1; v.Times[len(v.Times)-1] < until; {
		add(points[at+step], frame.ToLocal(points[at]).Dist(frame.ToLocal(points[at+step]))/speed)
		if at += step; at == 0 || at == len(points)-1 {
			if step = -step; dwell > 0 {
				add(points[at], dwell)
			}
		}
	}
	return v
}
