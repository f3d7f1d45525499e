package tour

import (
	"iter"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/passes"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/track"
	"github.com/shoal-fleet/shoal/geo"
)

// Tour follows a planned path. It improves the path a stretch at a time, hands it out a little at a time, and notices
// what was missed along it.
type Tour struct {
	Request       // that it was planned for
	Part    *Part // nil unless the battery cuts it short

	track    *track.Track // nil if there is nothing to do
	improver *track.Improver
	at       geo.Vec // the end of what has been handed out
	given    int     // points whose turn and leg have been handed out
	retired  int     // points whose turn and leg have been run, and checked for missed water
	length   float64 // of those handed out
}

// Leg is a straight piece of a tour, and the speed at which to run it.
type Leg struct {
	geo.Segment
	Speed float64
}

// settledPoints is how many points beyond those handed out can no longer be changed.
const settledPoints = 2

func newTour(request Request, path []geo.Vec, water *passes.Remaining) *Tour {
	t := &Tour{Request: request}
	if len(path) > 1 {
		t.follow(request.newTrack(path, water))
	}
	return t
}

func (t *Tour) follow(planned *track.Track) {
	t.track, t.at, t.improver = planned, planned.At(0), track.NewImprover(planned, t.budget())
	t.beginStretch(1)
}

func (r *Request) newTrack(path []geo.Vec, water *passes.Remaining) *track.Track {
	const stray = 0.004 // of the footprint is given up, since the track is not run exactly as it is planned
	sonar, steering := r.forecast(), stray*r.Footprint.Radius
	return track.New(track.Config{
		Map: r.Router.Map(), Water: water.Raster, Cells: r.Cells, Threshold: r.Threshold, Hull: r.hull(), Reach: r.Footprint.Radius, Varies: sonar.Varies(), Abeam: r.Footprint.Abeam,
		Twice: water.Twice, Later: r.round.later, SameLook: r.sameLook(), Crossings: r.round.crossings,
		Footprint: func(p geo.Vec) coverage.Footprint { return sonar.creditedAt(p).Narrowed(steering) },
	}, path)
}

func (t *Tour) beginStretch(first int) {
	const corners = 48
	t.track.Refresh(t.retired, first)
	t.improver.Begin(first, corners, t.effort().tries)
}

// Left returns the length of what Next has yet to hand out, and about that of any later rounds.
func (t *Tour) Left() float64 {
	if t.track == nil {
		return 0
	}
	later := t.round.after * t.track.Length()
	if t.Finished() {
		return later
	}
	return max(0, t.track.Length()-t.length) + later
}

// Rest returns the path from a place beside what has been handed out, of which toRun metres are left, to the end.
func (t *Tour) Rest(from geo.Vec, toRun float64) []geo.Vec {
	if t.track == nil {
		return nil
	}
	return append([]geo.Vec{from}, t.track.Path()[t.reached(toRun)+1:]...)
}

// reached returns the last point that is at least toRun metres before the end of what has been handed out.
func (t *Tour) reached(toRun float64) (point int) {
	for point = t.given; point > 0 && toRun > 0; point-- {
		toRun -= t.track.LengthAt(point - 1)
	}
	return point
}

// Finished tells whether Next has handed out the whole path.
func (t *Tour) Finished() bool { return t.track == nil || t.given >= t.track.Len()-1 }

// AtCorner tells whether what has been handed out ends where the path turns, as at the end of a lane.
func (t *Tour) AtCorner() bool { return t.Finished() || t.track.TurnsAt(t.given) }

// Improve works for a few milliseconds on the stretch that is coming up, and tells whether that is ready. Next does
// whatever is left, so a caller that has time to spare need not call this.
func (t *Tour) Improve() (ready bool) {
	const lead = 12
	if t.Finished() {
		return true
	}
	if t.improver.Done() && t.improver.End() < t.track.Len() && t.improver.End()-t.given < lead {
		t.beginStretch(t.given + settledPoints)
	}
	t.improver.Step(triesPerStep)
	return t.improver.Done()
}

// Next hands out the next legs of the path: at least length of it, unless it ends first.
func (t *Tour) Next(length float64) iter.Seq[Leg] {
	return func(yield func(Leg) bool) {
		var waypoints []track.Waypoint
		for length > 0 {
			for !t.Improve() {
			}
			if t.Finished() {
				return
			}
			waypoints = t.track.AppendWaypoints(waypoints[:0], t.given)
			transit := t.isTransit(t.given)
			t.length, t.given = t.length+t.track.LengthAt(t.given), t.given+1
			for i, to := range waypoints {
				leg := Leg{geo.Segment{A: t.at, B: to.At}, to.Pace * t.speed()}
				if transit && i == len(waypoints)-1 {
					leg.Speed = t.TransitSpeed
				}
				if length, t.at = length-leg.Len(), to.At; leg.A != leg.B && !yield(leg) {
					return
				}
			}
		}
	}
}

// isTransit tells whether the time saved by hurrying along the leg after a point is worth what it would search.
func (t *Tour) isTransit(i int) bool {
	saved := t.track.At(i).Dist(t.track.At(i+1)) * (1 - t.speed()/max(t.TransitSpeed, t.speed()))
	return saved > t.Footprint.Radius/2 && t.track.Spare(i, saved*t.price()/4)
}

// MissedCells returns the cells beside the path just run in which more than a sliver was missed, and which the
// rest of the tour will not make up for. The vehicle has toRun metres left of what was handed out.
func (t *Tour) MissedCells(toRun float64) (cells []geo.Cell) {
	const mapLag = 20 // seconds for which the map may show a little less than was searched
	for passed := t.reached(toRun + t.Footprint.Radius + mapLag*t.speed()); t.retired < passed; t.retired++ {
		cells = t.track.Retire(t.retired, coverage.SliverSquares, cells)
	}
	return cells
}
