package workload

import (
	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// usualOverhead is how much longer than the ideal a tour usually is.
const usualOverhead = 1.12

// Searcher is a vehicle, this one or a peer, as estimates of its work see it.
type Searcher struct {
	care.Abilities
	Footprint coverage.Footprint // where the depth does not narrow it
}

// SearcherOf returns a vehicle as it has declared itself. If the host gives no abilities, every vehicle is like this
// one, and its lanes are a cell apart.
func SearcherOf(situation *care.Situation, abilities care.Abilities) Searcher {
	const mostError = 0.5 // metres of a footprint's narrowing that may be put down to the error in a position
	own, credited, m := situation.Self.Abilities, situation.Footprint, situation.Router.Map()
	if abilities.Swath == 0 {
		return Searcher{care.Abilities{Swath: m.Chart.Size, Speed: situation.Speed, TurnRadius: situation.TurnRadius}, credited}
	}
	_, depthKnown := m.Depth(situation.Self.Position)
	if abilities.Swath == own.Swath && abilities.Blind == own.Blind && (!credited.Abeam || !depthKnown) {
		return Searcher{abilities, credited}
	}
	searcher := Declared(m.Chart, abilities, max(0, min(own.Swath/2-credited.Radius, mostError, abilities.Swath/20)))
	if own.Blind == 0 && credited.Abeam { // a side-scan with no blind strip cannot be told from what is declared
		searcher.Footprint.Abeam = true
	}
	return searcher
}

// Declared returns a vehicle whose sonar searches all that it has declared, but for a margin at each edge.
func Declared(chart *geo.Chart, abilities care.Abilities, margin float64) Searcher {
	seen := coverage.Footprint{Radius: abilities.Swath / 2, Blind: abilities.Blind / 2, Abeam: abilities.Blind > 0}
	return Searcher{abilities, coverage.Recorded(chart, seen.Narrowed(margin))}
}

// Self returns the vehicle whose situation it is.
func Self(situation *care.Situation) Searcher { return SearcherOf(situation, situation.Self.Abilities) }

// SpacingAt returns how far apart the vehicle's lanes are in water of some depth.
func (s Searcher) SpacingAt(depth float64) float64 {
	const least = 0.1 // of the usual spacing; water in which the sonar sees next to nothing is left, not worked at
	if !s.Footprint.Abeam {
		return s.Spacing()
	}
	return max(s.AtDepth(depth).Spacing(), least*s.Spacing())
}

// trackIn returns the metres of track that searching some squares of a cell is likely to take.
func (s Searcher) trackIn(m *coverage.Map, c geo.Cell, squares int) float64 {
	spacing := s.Spacing()
	if depth, known := m.ExpectedDepth(m.Chart.Centre(c)); known {
		spacing = s.SpacingAt(depth)
	}
	looks := float64(m.LooksLeft(c)) / float64(max(1, m.Left(c)))
	return float64(squares) * m.Chart.SquareArea() / spacing * usualOverhead * looks
}

// Track returns the metres of track that searching some squares is likely to take this vehicle.
func Track(situation *care.Situation, squares int) float64 {
	return float64(squares) * situation.Chart().SquareArea() / Self(situation).Spacing() * usualOverhead
}

// Request asks for a tour of some cells by the vehicle whose situation it is.
func Request(situation *care.Situation, cells []geo.Cell, threshold int) tour.Request {
	return Self(situation).Adapt(tour.Request{
		Router: situation.Router, Cells: cells, From: situation.Self.Position, Heading: situation.Heading,
		Current: situation.Current, TopSpeed: situation.TopSpeed, Threshold: threshold,
	})
}

// Adapt turns a request for one vehicle's tour into a request for this searcher's.
func (s Searcher) Adapt(request tour.Request) tour.Request {
	request.Footprint, request.Speed, request.TurnRadius = s.Footprint, s.Speed, s.TurnRadius
	request.Sonar = tour.Sonar{Swath: s.Swath, Blind: s.Blind, Overlap: s.Overlap, Height: s.Height}
	return request
}
