// Package tour plans a short path that searches some cells.
//
// It makes passes: along the shore, so that lanes end cleanly; straight lanes over what is left; and single
// stops for the scraps. It puts them in the order that wastes least travel between them. The resulting Tour is
// handed out a few legs at a time, and each corner is trimmed as it comes up, against the water really left.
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
	Footprint     coverage.Footprint // as coverage.Recorded gives it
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

// price is the m² that may be left unsearched to save a metre of travel.
func (r *Request) price() float64 {
	return 0.1 * r.Router.Map().Chart.Size * min(1, float64(r.Threshold+1)/coverage.SliverSquares*2)
}
