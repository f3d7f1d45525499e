package tour

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/order"
	"github.com/shoal-fleet/shoal/geo"
)

// round is the part of the looks that some water wants which one tour gives it. The water that wants most comes
// first. Where looks are independent a tour gives two, since evenly spaced lanes do that with less track than two
// searches. Otherwise it gives one, and the next tour crosses it.
type round struct {
	later int  // looks that each place is left wanting
	twice bool // the tour gives two looks where they are wanted
	// crossings gives the headings on which a look counts. It is nil if a look counts on any.
	crossings func(geo.Cell) *coverage.Crossings
	wanted    float64 // squares that want the round's last look, when it is planned
	after     float64 // how many times as long as this tour the later rounds will be
}

func nextRound(m *coverage.Map, cells []geo.Cell) round {
	const leastShare = 0.05 // of the water left; less than that is only what earlier rounds have missed
	if m.Wanting(1) == nil {
		return round{}
	}
	squares := func(looks int) float64 { return squaresWanting(m, cells, looks) }
	most := 1
	for least := leastShare * squares(0); most < coverage.MostLooks && squares(most) > least; {
		most++
	}
	r := round{later: max(0, most-2), twice: squares(max(1, most-1)) > 0}
	if m.NeedsCrossing() {
		if r = (round{later: most - 1}); r.later == 0 {
			r.crossings = m.Crossings
		}
	}
	var now, afterwards float64
	for looks := range most {
		if looks < r.later {
			afterwards += squares(looks)
		} else {
			now += squares(looks)
		}
	}
	r.wanted, r.after = squares(r.later), afterwards/max(now, 1)
	return r
}

// squaresWanting counts the squares left in some cells that want more than so many looks.
func squaresWanting(m *coverage.Map, cells []geo.Cell, looks int) (sum float64) {
	for _, c := range cells {
		left := m.LeftBitmap(c)
		left.Keep(m.Wanting(looks).Bitmap(c))
		sum += float64(left.Count())
	}
	return sum
}

// EndedRound tells whether the tour is finished, has given most of the looks that it was meant to, and leaves its water
// wanting more.
func (t *Tour) EndedRound() bool {
	return t.Finished() && t.round.later > 0 && squaresWanting(t.Router.Map(), t.Cells, t.round.later) < t.round.wanted/2
}

// sameLook returns the metres of track within which the map may take two sightings of a place for one look. It knows
// only the times of whole passes, so both passes are added.
func (r *Request) sameLook() float64 {
	return (coverage.SameLook + 2*coverage.BriefPass + 1) * r.speed()
}

// overrun returns the metres that two lanes must be lengthened by if a vehicle turns from one into the other by a way of
// some length, and the water between them wants two looks. With this cost, a tour takes about every third lane.
func (r *Request) overrun(from, to order.End, way float64) float64 {
	const turn = 13 // seconds by which a turn takes longer than its way
	outward, reach := from.Outward.Add(to.Outward).Scale(0.5), r.Footprint.Radius
	if !r.round.twice || from.Outward.Dot(to.Outward) < 0.5 || math.Abs(outward.Cross(to.Place.Sub(from.Place))) > 1.9*reach {
		return 0
	}
	between := from.Place.Lerp(to.Place, 0.5).Sub(outward.Scale(2 * reach))
	if !r.Router.Map().Wanting(r.round.later + 1).Has(between) {
		return 0
	}
	return max(0, r.sameLook()-turn*r.speed()-way)
}
