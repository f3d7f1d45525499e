package execution

import (
	"math"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// sortieWatch notices when the battery or home is no longer what a tour was planned for.
type sortieWatch struct {
	last    *care.Sortie // nil unless batteries are changed
	lastAt  float64
	begunAt float64
	gained  float64 // effort since then, beyond what running explains; negative if lost
	spent   bool    // the last plan found nothing worth doing with what was left
}

// begin notes the sortie for which a plan is being made.
func (w *sortieWatch) begin(situation *care.Situation) {
	*w = sortieWatch{lastAt: situation.Now, begunAt: situation.Now}
	if situation.Sortie != nil {
		w.last = new(*situation.Sortie)
	}
}

// limit returns that sortie as a tour's request takes it.
func (w *sortieWatch) limit() *tour.Sortie { return (*tour.Sortie)(w.last) }

// changed tells whether, since the plan began, home has moved or the effort left has changed by more than
// running explains. It does when the battery is changed, and when the vehicle's turn with the crew is moved. A new plan
// can move that turn again, so a small change is not acted on while the plan is young.
func (w *sortieWatch) changed(situation *care.Situation) bool {
	const tolerance, large, youth = 0.04, 0.2, 0.08 // of a full battery
	now, last := situation.Sortie, w.last
	if now == nil || last == nil {
		return now != last
	}
	vehicle := propulsion.Model{Speed: situation.Speed, TopSpeed: situation.TopSpeed, Current: situation.Current}
	mostUsed := (situation.Now - w.lastAt) * vehicle.Load(geo.Polar(-situation.Speed, situation.Current.Angle()))
	used := last.Left - now.Left
	w.last, w.lastAt = new(*now), situation.Now
	if jump := max(0, min(used, mostUsed)) - used; math.Abs(jump) > tolerance*now.Full { // a gauge falls in smaller steps
		w.gained += jump
	}
	change, young := math.Abs(w.gained)/now.Full, !w.spent && situation.Now-w.begunAt < youth*now.Full
	return now.Home != last.Home || change > large || change > tolerance && !young
}

// triedByTour returns the cells that a tour was meant to finish. One that the battery cut short may have been meant
// to finish none. If it also searched nothing, it counts against them all, or it could be planned again for ever.
func triedByTour(t *tour.Tour, searchedSome bool) []geo.Cell {
	if t.Part != nil && (searchedSome || len(t.Part.Cells) > 0) {
		return t.Part.Cells
	}
	return t.Cells
}

// leftByTour returns the work that a tour leaves for other batteries, in metres, with the calls at home for them.
func leftByTour(t *tour.Tour, speed float64) float64 {
	if t.Part != nil {
		return t.Part.Later + t.Part.Calls*speed
	}
	return 0
}
