// Package tour plans a short path that searches some cells.
//
// It draws passes along the shore, so that lanes end cleanly; straight lanes over what is left, in the
// direction that suits each part; and single stops for the scraps. It orders these as a travelling salesman
// would, and trims each corner as the vehicle nears it, against the water that is really left.
package tour

import (
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Request is the water to search, and the vehicle that is to search it.
type Request struct {
	Router        *coverage.Router
	Cells         []geo.Cell
	From, Heading geo.Vec
	Footprint     coverage.Footprint // as strokes are recorded
	TurnRadius    float64
	Threshold     int // squares that a cell may be left with
	Effort        Effort
}

// Effort is how hard a plan is worked at. Each level takes about three times as long as the one before.
type Effort uint8

// The levels of effort.
const (
	Quick    Effort = iota // one pass along the shore
	Careful                // the best number of passes along the shore
	Thorough               // and a long search for the best order
)

// pass is a line to be run, in either direction. It may be a single point.
type pass []geo.Vec

// planner holds what follows from a request.
type planner struct {
	Request
	m     *coverage.Map
	chart *geo.Chart
	basin coverage.Basin
	brush coverage.Footprint // for the centres of squares

	strip     float64   // the width that one set of lanes searches
	offsets   []float64 // of that set's lanes from its middle; more than one fills a blind strip
	allowance float64   // for steering error
	price     float64   // the m² that may be left unswept to save a metre
}

func newPlanner(request Request) *planner {
	m := request.Router.Map()
	p := &planner{
		Request: request, m: m, chart: m.Chart, basin: request.Router.Basin(request.From),
		brush: request.Footprint.ForCentres(m.Chart.Tiling), allowance: 0.03 * m.Chart.Size, offsets: []float64{0},
	}
	// Lanes are ε apart, unless position error has eaten the overlap.
	radius, blind := p.brush.Radius, p.brush.Blind
	p.strip = min(p.chart.Size, 2*radius-p.allowance)
	if side := radius - blind - p.allowance; blind > 0 && side >= 2*blind+p.allowance {
		p.strip, p.offsets = p.strip+side, []float64{-side / 2, side / 2}
	} else if blind > 0 {
		p.strip, p.offsets = side, []float64{(radius + blind) / 2}
	}
	p.price = 0.1 * p.chart.Size * min(1, float64(request.Threshold+1)/coverage.SliverSquares*2)
	return p
}

// comfort is the slack that a path keeps where it costs little.
func (p *planner) comfort() float64 { return p.chart.Size / 64 }
