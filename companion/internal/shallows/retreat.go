package shallows

import (
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	trailSpacing = 0.5 // metres between the soundings of a trail
	trailLength  = 12  // soundings

	retreatSpare   = 0.1 // metres over the least depth at which a retreat ends
	longestRetreat = 20 * time.Second
)

// trail is the latest soundings, with their places, the oldest first.
type trail []sounding

type sounding struct {
	place geo.Vec
	depth float64
}

func (t *trail) add(place geo.Vec, depth float64) {
	if n := len(*t); n == 0 || (*t)[n-1].place.Dist(place) >= trailSpacing {
		*t = append((*t)[max(0, n+1-trailLength):], sounding{place, depth})
	}
}

// gradient points to deeper water, and its length is the slope. It is that of the plane that best fits the soundings.
// A straight trail says nothing of the slope across it, so a small penalty on any slope makes that part 0.
func (t trail) gradient() geo.Vec {
	const penalty = 0.05 // m² for each sounding
	var middle, weighted geo.Vec
	for _, s := range t {
		middle = middle.Add(s.place.Scale(1 / float64(len(t))))
	}
	xx, xy, yy := penalty*float64(len(t)), 0.0, penalty*float64(len(t))
	for _, s := range t {
		p := s.place.Sub(middle)
		xx, xy, yy, weighted = xx+p.X*p.X, xy+p.X*p.Y, yy+p.Y*p.Y, weighted.Add(p.Scale(s.depth))
	}
	return geo.Vec{X: yy*weighted.X - xy*weighted.Y, Y: xx*weighted.Y - xy*weighted.X}.Scale(1 / (xx*yy - xy*xy))
}

// retreat takes a vehicle straight down the slope, astern if that is quicker. It is for when turning away has failed,
// as it can if a current sets the vehicle on, or it has turned to the wrong side.
type retreat struct {
	config Config
	m      *coverage.Map
	least  float64
	from   geo.Vec
	until  time.Duration
	course steering.Course
}

// step returns the course to hold, or nil once the vehicle is out. It then marks the place where it was, but does not
// shut itself in.
func (r *retreat) step(depth float64, gradient geo.Vec, in Input) (*steering.Course, []coverage.Spot) {
	if gradient.Len() > flat {
		r.course = steering.Course{Direction: gradient.Unit(), Speed: r.config.slowSpeed(), Astern: true}
	}
	if depth < r.least+retreatSpare && in.Now < r.until {
		return &r.course, nil
	}
	inwards := r.course.Direction.Scale(-1)
	beyond := r.m.Keepout() + max(-markClearance, in.Pose.Position.Sub(r.from).Dot(inwards))
	return nil, []coverage.Spot{r.m.SpotAt(r.from.Add(inwards.Scale(beyond)))}
}
