package record

import (
	"encoding/binary"
	"math"

	"github.com/paulmach/orb"
)

// Sortie is a vehicle's time on the water with one battery. The vehicle logs it again whenever it changes, and From
// tells one sortie from the next.
type Sortie struct {
	Clock    int // the vehicle's latest has the highest
	Stage    Stage
	From, To int     // To is when it expects to be home, until it is
	Charge   float64 // the fraction that was left when this was logged
}

// Stage is how far a sortie has got.
type Stage uint8

// The stages. A sortie that ends for another reason than its battery goes from Out straight to Ended.
const (
	Ended     Stage = iota // or there has been none
	Out                    // searching
	Returning              // on its way home for a battery
	Changing               // at home, waiting for the battery
	Changed                // at home with a fresh one, waiting to be resumed
)

// Over tells whether the vehicle has got home.
func (s Stage) Over() bool { return s != Out && s != Returning }

// Base says where a vehicle gets fresh batteries, and how far from there it can work.
type Base struct {
	Clock int  // the vehicle's latest has the highest
	Fixed bool // the survey has started; until then Home is just where the vehicle lies
	Home  orb.Point
	Range int // metres by water; 0 if it is not known
	Swap  int // seconds that a change of battery is expected to take
}

// Home is the operator's order to use another home. Of those that apply to a vehicle, the highest Clock stands.
type Home struct {
	Vehicle uint8 // 0 for the whole fleet
	Clock   int
	Place   orb.Point
}

// overdue tells whether a vehicle is too late back from a planned absence for its water to wait. The grace covers
// a slow crew and an autopilot's start-up.
func (a Abilities) overdue(now int) bool {
	const grace = 120
	return a.AwayUntil > 0 && now > a.AwayUntil+grace
}

// Away tells whether a vehicle is on a planned absence, and not yet overdue.
func (a Abilities) Away(now int) bool { return a.AwayUntil > 0 && !a.overdue(now) }

func (s Sortie) encode(float64) [][]byte {
	body := appendCount([]byte{kindSortie, byte(s.Stage), byte(math.Round(100 * s.Charge))}, s.Clock)
	return [][]byte{appendCount(appendCount(body, s.From), s.To)}
}

func (r *reader) sortie() Sortie {
	return Sortie{Stage: Stage(r.byte()), Charge: float64(r.byte()) / 100, Clock: r.count(), From: r.count(), To: r.count()}
}

func (b Base) encode(float64) [][]byte {
	body := appendPlace(appendCount([]byte{kindBase, bit(b.Fixed, 0)}, b.Clock), b.Home)
	return [][]byte{appendCount(appendCount(body, b.Range), b.Swap)}
}

func (r *reader) base() Base {
	return Base{Fixed: r.byte() == 1, Clock: r.count(), Home: r.lonLat(), Range: r.count(), Swap: r.count()}
}

func (h Home) encode(float64) [][]byte {
	return [][]byte{appendPlace(appendCount([]byte{kindHome, h.Vehicle}, h.Clock), h.Place)}
}

// appendPlace writes a longitude and a latitude, which unlike a spot can be read before there is a chart.
func appendPlace(b []byte, place orb.Point) []byte {
	for _, degrees := range place {
		b = binary.LittleEndian.AppendUint32(b, uint32(int32(math.Round(degrees*placeUnits))))
	}
	return b
}

func (r *reader) lonLat() orb.Point {
	return orb.Point{float64(int32(r.uint32())) / placeUnits, float64(int32(r.uint32())) / placeUnits}
}

// EpochOf returns the epoch of the Selection under which a Base or a Home with some clock was logged. Their clocks,
// like those of orders, count on from Selection.OrdersAfter.
func EpochOf(clock int) int { return clock / Selection{Epoch: 1}.OrdersAfter() }
