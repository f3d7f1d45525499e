// Package tour plans a short path that searches some cells, for a side-scan or for a sonar that sees a disc. The
// disc is the case with no blind strip, which also sees ahead and in any turn.
//
// It makes passes: along the shore, so that lanes end cleanly; straight lanes over what is left; and short ones
// for the scraps. It puts them in the order that wastes least travel between them. The resulting Tour is handed out
// a few legs at a time. Each stretch is improved shortly before it is run, against the water that is really left,
// and counting what the turns and the transits will search.
package tour

import (
	"cmp"
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/track"
	"github.com/shoal-fleet/shoal/geo"
)

// Request is the water to search, and the vehicle that is to search it.
type Request struct {
	Router        *coverage.Router
	Cells         []geo.Cell
	From, Heading geo.Vec
	Footprint     coverage.Footprint // as coverage.Recorded gives it, where the depth does not narrow it
	Sonar         Sonar              // optional; without it lanes are a cell apart, whatever the depth
	Speed         float64            // m/s while searching; optional, 1
	TransitSpeed  float64            // optional; a faster speed, at which nothing is searched
	TopSpeed      float64            // optional; through the water
	TurnRadius    float64
	Current       geo.Vec // m/s
	Sortie        *Sortie // optional
	Threshold     int     // squares that a cell may be left with
	Allowance     float64 // optional; the share of the cells' water that may be left in all
	Effort        Effort
	// Earlier is optional: the rest of the tour that this one replaces. Mending that is often better than starting anew.
	Earlier []geo.Vec
	// Plain runs the passes as they are drawn. It is for water that an improved tour has missed, perhaps because land hid it.
	Plain bool

	round round // set by Begin
}

// Effort is how hard a plan is worked at. Each level takes about three times as long as the one before.
type Effort uint8

// The levels of effort.
const (
	Quick    Effort = iota // one draft, improved a little
	Careful                // the best of several drafts
	Thorough               // and a long search for the best order and the best track
)

// effort is what a level of Effort comes to.
type effort struct {
	draftTries  int // at each corner of each draft, before they are compared
	tries       int // at each corner of the tour, shortly before it is run
	leastRounds int // of the shore, that drafts go up to even if fewer did better
}

// triesPerStep take a few milliseconds.
const triesPerStep = 300

// effort spends more on a side-scan, whose drafts are much further from the best track than a disc's.
func (r *Request) effort() effort {
	if r.Plain {
		return effort{}
	}
	if r.Footprint.Abeam {
		tries := int(7 * max(10, min(r.Footprint.Radius, 60))) // a wider sonar has fewer corners, and each matters more
		return [...]effort{Quick: {tries: tries / 6}, Careful: {tries: tries / 3, leastRounds: 1}, Thorough: {tries / 7, tries, 1}}[r.Effort]
	}
	return [...]effort{Quick: {tries: 10}, Careful: {tries: 20, leastRounds: 2}, Thorough: {0, 40, 2}}[r.Effort]
}

// price is the m² that may be left unsearched to save a metre of travel.
func (r *Request) price() float64 {
	return 0.1 * min(r.Router.Map().Chart.Size, 2*r.Footprint.Radius) * min(1, float64(r.Threshold+1)/coverage.SliverSquares*2)
}

func (r *Request) budget() track.Budget {
	chart, squares := r.Router.Map().Chart, 0
	for _, c := range r.Cells {
		squares += chart.Water.Count(c)
	}
	budget := track.Budget{Price: r.price(), Area: r.Allowance * float64(squares) * chart.SquareArea()}
	if r.round.twice { // more is then missed by surprise
		budget.Area *= 0.7
	}
	return budget
}

func (r *Request) speed() float64 { return cmp.Or(r.Speed, 1) }

// hull returns how the vehicle takes corners. A side-scan is blind in a fast turn, so its turns are gentler.
func (r *Request) hull() track.Hull {
	const gentleTurn = 15 * math.Pi / 180 // a second, which leaves room for the steering to overshoot
	hull := track.Hull{Speed: r.speed(), Radius: 1.2 * r.TurnRadius, Tightest: 0.6 * r.TurnRadius, SharpPace: 1}
	if r.TurnRadius > 0 { // its circle may be too wide for the lanes
		hull.SharpPace = max(0.35, min(1, 0.6*r.Footprint.Radius/r.TurnRadius))
	}
	if r.Footprint.Abeam {
		// The bow swings faster than the course when the current is astern.
		hull.Drift = r.forecast().drift
		hull.Radius = max(hull.Radius, hull.Speed/gentleTurn/max(0.5, 1-hull.Drift.Len()))
		hull.Tightest, hull.Unseen = max(hull.Tightest, 0.35*hull.Radius), 2*r.TurnRadius+hull.Speed
	}
	return hull
}

// slowness returns how many times longer lanes take along a direction, there and back, because of the current.
func (r *Request) slowness(along geo.Vec) float64 {
	if r.TopSpeed == 0 {
		return 1
	}
	across := along.Cross(r.Current)
	most := math.Sqrt(max(0, r.TopSpeed*r.TopSpeed-across*across))
	oneWay := func(help float64) float64 { return r.speed() / max(r.speed()/10, min(r.speed(), most+help)) }
	return (oneWay(along.Dot(r.Current)) + oneWay(-along.Dot(r.Current))) / 2
}
